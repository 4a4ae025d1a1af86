package oauth

import (
	"cmp"
	"context"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/token"
)

const (
	secretPrefix = "errand-cs_"
	maxName      = 100
)

var authMethods = []string{"none", "client_secret_basic", "client_secret_post"}

// app is a client as people see it. Requests and grants keep a copy, since not every client has a row.
type app struct {
	id, name   string
	byOperator bool
}

// hasDocument reports whether the client's id is the URL of its metadata document.
func (a app) hasDocument() bool { return strings.HasPrefix(a.id, "https://") }

type client struct {
	app
	redirectURIs []string
	secretHash   []byte // Nil for a public client.
}

// shownName makes one short line of a client's words, with nothing unseen in it but the joiners that Persian and emoji need.
func shownName(given string) string {
	const joiners = "\u200c\u200d"
	visible := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.IsGraphic(r) || strings.ContainsRune(joiners, r) {
			return r
		}
		return -1
	}, given)
	return cmp.Or(text.Clip(strings.Join(strings.Fields(strings.Trim(visible, joiners+" ")), " "), maxName), "An app with no name")
}

// clients makes and finds the three kinds of client.
type clients struct {
	settings  settings
	db        *database.DB
	documents *documents
}

func newClients(s settings, db *database.DB, documents *documents) *clients {
	return &clients{settings: s, db: db, documents: documents}
}

// add returns the client with its id, and the one copy of its secret.
func (s *clients) add(ctx context.Context, c client, isConfidential bool) (_ client, secret string, err error) {
	if err := checkRedirects(c.redirectURIs); err != nil {
		return client{}, "", err
	}
	if c.id = uuid.NewString(); isConfidential {
		secret = newSecret(secretPrefix)
		c.secretHash = token.HashSecret(secret)
	}
	return c, secret, clientStore{s.db}.insert(ctx, c)
}

func newSecret(prefix string) string {
	random, _ := token.NewSecret()
	return prefix + random
}

// find calls no other server, so a client with a document has only its id.
func (s *clients) find(ctx context.Context, id string) (c client, err error) {
	if c.id = id; len(id) > maxURL {
		return client{}, errClient
	}
	if !c.hasDocument() {
		if c, err = (clientStore{s.db}).find(ctx, id); err != nil {
			return client{}, err
		}
	}
	if !s.settings.allows(c.app) {
		return client{}, errClient.Saying(errClosed.Message)
	}
	return c, nil
}

// describe is find with every client's name and redirect URIs.
func (s *clients) describe(ctx context.Context, id string) (client, error) {
	c, err := s.find(ctx, id)
	if err != nil || !c.hasDocument() {
		return c, err
	}
	return s.documents.get(ctx, id)
}
