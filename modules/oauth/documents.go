package oauth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/errand-dev/errand/internal/bounded"
	"github.com/errand-dev/errand/internal/outbound"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

const (
	documentLife, maxDocuments = 5 * time.Minute, 500
	maxFetches                 = 64
)

var errManyFetches = fault.ErrUnavailable.Saying("Too many metadata documents are being fetched")

// documents reads the clients whose id is the URL of their metadata document.
type documents struct {
	outbound *outbound.Client
	patience time.Duration
	// known has only good documents, so a client that mends its own need not wait.
	known    *bounded.Map[string, document]
	fetching chan struct{}
}

type document struct {
	client client
	until  time.Time
}

func newDocuments(client *outbound.Client, limits timing.Limits) *documents {
	return &documents{
		outbound: client, patience: limits.Outbound / 3, // A person is waiting.
		known: bounded.NewMap[string, document](maxDocuments), fetching: make(chan struct{}, maxFetches),
	}
}

func (d *documents) get(ctx context.Context, id string) (client, error) {
	known, isKnown := d.known.Get(id)
	if isKnown && time.Now().Before(known.until) {
		return known.client, nil
	}
	if !isDocumentURL(id) {
		return client{}, errClient.Saying("A client_id that is a URL must have a path, and no dot segment, fragment or user name")
	}
	data, err := d.fetch(ctx, id)
	if errors.Is(err, errManyFetches) && isKnown && time.Since(known.until) < time.Hour { // Strangers' slow servers shut out no client in use.
		return known.client, nil
	} else if err != nil {
		return client{}, err
	}
	c, err := readDocument(id, input.JSON(data))
	if err != nil {
		return client{}, errClient.Saying("The client's metadata document is not valid: " + fault.From(err).Message)
	}
	d.known.Put(id, document{client: c, until: time.Now().Add(documentLife)})
	return c, nil
}

func isDocumentURL(id string) bool {
	u, err := url.Parse(id)
	isDots := func(segment string) bool { return segment == "." || segment == ".." }
	return err == nil && problemOf(id) == "" && len(u.Path) > 1 && !slices.ContainsFunc(strings.Split(u.Path, "/"), isDots)
}

func (d *documents) fetch(ctx context.Context, id string) ([]byte, error) {
	select {
	case d.fetching <- struct{}{}:
		defer func() { <-d.fetching }()
	default:
		return nil, errManyFetches
	}
	ctx, cancel := context.WithTimeout(ctx, d.patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, id, nil)
	if err != nil {
		return nil, errClient
	}
	request.Header.Set("Accept", "application/json")
	const failed = "The client's metadata document cannot be fetched: "
	switch status, data, err := d.outbound.Fetch(request, maxParams+1); {
	case err != nil:
		return nil, errClient.Saying(failed + string(outbound.FailureOf(err)))
	case status != http.StatusOK:
		return nil, errClient.Saying(fmt.Sprint(failed, "the answer is ", status))
	case len(data) > maxParams:
		return nil, errClient.Saying(failed + "it is larger than the limit of 16 KiB")
	default:
		return data, nil
	}
}

// readDocument takes only a public client, since a document can hold no secret and Errand checks no signed assertion.
func readDocument(id string, form *input.Form) (client, error) {
	if given, _ := form.String("client_id"); given != id {
		form.Reject("client_id", fault.BadValue, "must be the document's own URL")
	}
	canBePublic := slices.Contains(form.List("token_endpoint_auth_methods_supported"), "none")
	d, err := readDescription(form)
	if d.id = id; err == nil && (form.Has("client_secret") || d.authMethod != "" && d.authMethod != "none" && !canBePublic) {
		err = errMetadata.Saying("token_endpoint_auth_method must be none, with no client_secret")
	}
	return d.client, err
}
