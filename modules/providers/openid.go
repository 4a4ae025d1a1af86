package providers

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
	"golang.org/x/sync/singleflight"
)

// discoveryLife is short, so that people are seldom sent to a provider that has gone down.
const discoveryLife = time.Minute

// openID speaks OpenID Connect. It first calls the provider when someone signs in.
type openID struct {
	issuer string
	oauth  oauth2.Config
	client *http.Client

	last   atomic.Pointer[discovery]
	asking singleflight.Group
}

type discovery struct {
	*oidc.Provider
	oauth oauth2.Config
	at    time.Time
}

func (o *openID) discover() (*discovery, error) {
	if last := o.last.Load(); last != nil && time.Since(last.at) < discoveryLife {
		return last, nil
	}
	_, err, _ := o.asking.Do("", func() (any, error) { return nil, o.fetchDiscovery() })
	return o.last.Load(), err
}

func (o *openID) fetchDiscovery() error {
	ctx, cancel := context.WithTimeout(oidc.ClientContext(context.Background(), o.client), patience) // Others wait for it too.
	defer cancel()
	found, err := oidc.NewProvider(ctx, o.issuer)
	if mismatch, ok := errors.AsType[*oidc.IssuerMismatchError](err); ok && strings.TrimRight(mismatch.Discovered, "/") == o.issuer {
		found, err = oidc.NewProvider(ctx, mismatch.Discovered)
	}
	if err != nil {
		return fmt.Errorf("discovery: %w", err)
	}
	oauth := o.oauth
	oauth.Endpoint, oauth.Scopes = found.Endpoint(), []string{oidc.ScopeOpenID, "email", "profile"}
	if page, err := url.Parse(oauth.Endpoint.AuthURL); err != nil || !isSecure(page) {
		return errors.New("discovery: the authorization endpoint is not https")
	}
	o.last.Store(&discovery{Provider: found, oauth: oauth, at: time.Now()})
	return nil
}

func (o *openID) signInURL(state string, secrets flowSecrets) (string, error) {
	d, err := o.discover()
	if err != nil {
		return "", err
	}
	return d.oauth.AuthCodeURL(state, oidc.Nonce(secrets.Nonce), oauth2.S256ChallengeOption(secrets.Verifier)), nil
}

type claims struct {
	Email           string `json:"email"`
	EmailVerified   yes    `json:"email_verified"`
	Name            string `json:"name"`
	AuthorizedParty string `json:"azp"`
}

// yes is true, or "true" as some providers write it. All else is no.
type yes bool

func (y *yes) UnmarshalJSON(value []byte) error {
	*y = string(value) == `true` || string(value) == `"true"`
	return nil
}

func (o *openID) identify(ctx context.Context, code string, secrets flowSecrets) (person, error) {
	d, err := o.discover()
	if d == nil { // An old document will do here.
		return person{}, err
	}
	granted, err := trade(ctx, o.client, &d.oauth, code, secrets.Verifier)
	if err != nil {
		return person{}, err
	}
	signed, _ := granted.Extra("id_token").(string)
	idToken, err := d.Verifier(&oidc.Config{ClientID: o.oauth.ClientID}).Verify(ctx, signed)
	if err != nil {
		return person{}, fmt.Errorf("the ID token: %w", err)
	}
	var said claims
	switch err := idToken.Claims(&said); { // The library checks neither the nonce nor azp.
	case err != nil:
		return person{}, fmt.Errorf("the ID token: %w", err)
	case idToken.Nonce != secrets.Nonce:
		return person{}, errors.New("the ID token has another nonce")
	case said.AuthorizedParty != "" && said.AuthorizedParty != o.oauth.ClientID:
		return person{}, errors.New("the ID token was issued to another client")
	}
	if said.Email == "" && d.UserInfoEndpoint() != "" {
		if said, err = o.askUserInfo(ctx, d, granted, idToken.Subject, said.Name); err != nil {
			return person{}, err
		}
	}
	return newPerson(idToken.Subject, said.Email, bool(said.EmailVerified), said.Name)
}

// askUserInfo starts from no claims but a name, so that an email and its vouching come from one place.
func (o *openID) askUserInfo(ctx context.Context, d *discovery, granted *oauth2.Token, subject, name string) (claims, error) {
	said := claims{Name: name}
	info, err := d.UserInfo(oidc.ClientContext(ctx, o.client), oauth2.StaticTokenSource(granted))
	switch {
	case isOutage(err):
		return claims{}, err
	case err != nil || info.Claims(&said) != nil:
		return claims{}, errors.New("userinfo refused the token, or gave no claims that can be read")
	case info.Subject != subject:
		return claims{}, errors.New("userinfo is about another subject")
	default:
		return said, nil
	}
}
