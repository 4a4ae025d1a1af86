package letters

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/seal"
	"github.com/errand-dev/errand/platform/text"
)

// Post is a mail in a module's own words. It is stored as JSON.
type Post struct {
	To, ReplyTo input.Email
	Wording     Wording
	Link        string
	Values      map[string]string `json:",omitempty"` // auth.Mail describes them.
}

const maxSubject, maxPost = 200, 256 << 10

// WordingOf returns what a declared mail says, as modules have reworded it.
func (o *Outbox) WordingOf(kind Kind) Wording { return o.composer.wordings[kind] }

// Post queues one, if tx commits.
func (o *Outbox) Post(ctx context.Context, tx *database.Tx, p Post) error {
	if err := p.check(); err != nil {
		return err
	}
	p.Wording.Subject = text.Clip(strings.Join(strings.Fields(p.Wording.Subject), " "), maxSubject)
	encoded, err := json.Marshal(p)
	if err != nil {
		return err
	}
	if len(encoded) > maxPost {
		return errors.New("a mail has at most 256 KiB")
	}
	keys, err := o.keys()
	if err != nil {
		return err
	}
	job := sendPost{ID: uuid.New()}
	_, err = tx.Exec(ctx, `INSERT INTO errand_mail (id, sealed, expires_at) VALUES ($1, $2, now() + $3::interval)`,
		job.ID, keys.Seal(encoded, job.place()), unsentLife)
	if err != nil {
		return err
	}
	return o.queue.Add(ctx, tx, job)
}

// check names no address or link, since its error goes to the log.
func (p Post) check() error {
	link, err := url.Parse(p.Link)
	isWeb := err == nil && (link.Scheme == "https" || link.Scheme == "http") && link.Host != ""
	switch {
	case p.To == "" || text.Trim(p.Wording.Subject) == "":
		return errors.New("a mail needs To and a Subject")
	case p.Link != "" && (p.Wording.Action == "" || err != nil || !isWeb && p.Link[0] != '/'):
		return errors.New("a mail's Link must be a path or a web address, and needs an Action")
	default:
		return nil
	}
}

// keysFor also opens what a command has queued in a shell with no JWT_SECRET.
func keysFor(cfg config.Config) func() (*seal.Keys, error) {
	return sync.OnceValues(func() (*seal.Keys, error) {
		return seal.New(cfg.JWTSecret, append(slices.Clip(cfg.JWTPreviousSecrets), "")...)
	})
}

type sendPost struct {
	jobs.Slow
	ID uuid.UUID `json:"id"`
}

func (sendPost) Kind() string { return "errand.mail" }

func (job sendPost) place() string { return "mail " + job.ID.String() }

// SendPost is the job that [Outbox.Post] queues.
func (o *Outbox) SendPost(ctx context.Context, job sendPost) error {
	var sealed []byte
	if err := o.db.QueryRow(ctx, `SELECT sealed FROM errand_mail WHERE id = $1`, job.ID).Scan(&sealed); errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	if o.mailer.Configured() { // Asked here, since a command's shell may lack the server's settings.
		if err := o.deliver(ctx, job, sealed); err != nil {
			return forJob(err)
		}
	}
	_, err := o.db.Exec(ctx, `DELETE FROM errand_mail WHERE id = $1`, job.ID)
	return err
}

func (o *Outbox) deliver(ctx context.Context, job sendPost, sealed []byte) error {
	keys, err := o.keys()
	if err != nil {
		return err
	}
	encoded, err := keys.Open(sealed, job.place())
	if err != nil {
		return fmt.Errorf("the mail was queued under another JWT_SECRET: %w", err) // Another replica may have that.
	}
	var p Post
	if err := json.Unmarshal(encoded, &p); err != nil {
		return err
	}
	return o.Send(ctx, p, Unsubscribe{})
}

// Unsubscribe is where a reader stops mails like one. Its zero value is for a mail that cannot be stopped.
type Unsubscribe struct {
	// Page is for a person, and OneClick for their mail program, as RFC 8058 has it.
	Page, OneClick string
}

// Send delivers a post now, for a module that keeps its own queue.
func (o *Outbox) Send(ctx context.Context, p Post, stop Unsubscribe) error {
	if strings.HasPrefix(p.Link, "/") {
		p.Link = o.composer.site + p.Link
	}
	message, err := o.composer.lay(p.To, page{Wording: p.Wording, Link: p.Link, Unsubscribe: stop.Page}, p.filling()...)
	if err != nil {
		return err
	}
	message.ReplyTo, message.Subject = p.ReplyTo, text.Clip(message.Subject, maxSubject) // Values may have made it longer.
	message.Unsubscribe = stop.OneClick
	return o.mailer.Send(ctx, message)
}
