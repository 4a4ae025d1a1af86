package events

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

func routes(topics *feed.Topics, limits timing.Limits) server.Table {
	return server.NewTable(server.Get("/events", server.SignedIn, func(c *fiber.Ctx) error {
		caller, query := server.Caller(c), server.Query(c)
		parse := func(id string) (feed.Cursor, bool) { return topics.ParseCursor(caller.UserID, id) }
		names, since := readTopics(query), readCursor(query, "since", parse)
		if err := query.Err(); err != nil {
			return err
		}
		// A browser that reconnects sends the first URL again, so the header is the newer of the two.
		if header := server.Header(c, lastEventID); header.Has(lastEventID) {
			if since = readCursor(header, lastEventID, parse); header.Err() != nil {
				return header.Err()
			}
		}
		stream, err := topics.Open(c.UserContext(), caller, names, since, limits.RecheckTopics)
		if err != nil {
			return err
		}
		return server.Events(c, stream)
	}))
}

const lastEventID = "Last-Event-ID"

func readTopics(query *input.Form) []string {
	names := strings.Fields(strings.ReplaceAll(query.Text("topics", input.Length{Min: 1}), ",", " "))
	slices.Sort(names)
	names = slices.Compact(names)
	switch {
	case len(names) == 0 || len(names) > feed.MaxTopics:
		query.Reject("topics", fault.BadValue, fmt.Sprintf("must be from 1 to %d topics, separated by commas", feed.MaxTopics))
	case slices.ContainsFunc(names, func(name string) bool { return !feed.IsTopic(name) }):
		query.Reject("topics", fault.BadValue, "must each be like board, board:42 or teams/42/boards, in at most 100 characters")
	}
	return names
}

// readCursor is nil if there is none.
func readCursor(form *input.Form, name string, parse func(string) (feed.Cursor, bool)) feed.Cursor {
	id := form.OptionalText(name, input.Length{})
	cursor, ok := parse(id)
	if id != "" && !ok {
		form.Reject(name, fault.BadValue, "is not the id of an event from this route")
	}
	return cursor
}
