package feed

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/errand-dev/errand/platform/token"
)

// MaxTopics is how many one stream follows.
const MaxTopics = 200

// The events that a stream makes itself, and one that its clients do.
const (
	reset = "reset"
	gone  = "gone"
	open  = "open"
)

var (
	topicForm = regexp.MustCompile(`^[a-z][a-z0-9_-]*(?::[\w.:/@=~-]+|/[\w.@=~-]+/[a-z][a-z0-9_-]*)?$`)
	nameForm  = regexp.MustCompile(`^[a-zA-Z][\w.-]{0,49}$`)
)

// IsTopic reports whether a topic is like board, board:42 or teams/42/boards, in at most 100 bytes that need no escaping.
func IsTopic(topic string) bool { return len(topic) <= 100 && topicForm.MatchString(topic) }

// Split returns the name of a topic's kind, which for those three is board, board and teams/{id}/boards, and the topic's id.
func Split(topic string) (kind, id string) {
	if kind, id, hasColon := strings.Cut(topic, ":"); hasColon {
		return kind, id
	}
	if parts := strings.Split(topic, "/"); len(parts) == 3 {
		return parts[0] + "/{id}/" + parts[2], parts[1]
	}
	return topic, ""
}

func isKindName(name string) bool {
	topic := strings.Replace(name, "{id}", "0", 1)
	kind, _ := Split(topic)
	return IsTopic(topic) && kind == name
}

// IsEventName reports whether a module may give an event this name. EventSource keeps "error" for itself.
func IsEventName(name string) bool {
	return nameForm.MatchString(name) && !slices.Contains([]string{reset, gone, open, "error"}, name)
}

// Kind is the topics that have one name. A module contributes it.
type Kind struct {
	Name string
	Hub  *Hub
	// Key returns the topic's key in that hub, or "" if there is no such topic or the caller may not follow it.
	Key func(ctx context.Context, caller token.Identity, topic string) (string, error)
	// Holds, if it is set, is asked after news has been read for a caller, and before it is sent.
	Holds func(ctx context.Context, caller token.Identity, topic string) (bool, error)
	// IsForGood means that no caller ever loses one of these topics.
	IsForGood bool
}

// Topics is all the kinds that a server has.
type Topics struct {
	kinds map[string]*Kind
	// stored has the keys by which an account's streams learn that its access has changed.
	stored *Hub
	// secrets sign cursors: the first does now, and the others did.
	secrets []string
}

// NewTopics refuses a kind that is there twice.
func NewTopics(stored *Hub, kinds []Kind, secret string, previous ...string) (*Topics, error) {
	t := &Topics{kinds: map[string]*Kind{}, stored: stored, secrets: append([]string{secret}, previous...)}
	for _, kind := range kinds {
		if !isKindName(kind.Name) || t.kinds[kind.Name] != nil {
			return nil, fmt.Errorf("the name of the topics %q must be unique, and like board or teams/{id}/boards, in a-z, 0-9, _ and -", kind.Name)
		}
		t.kinds[kind.Name] = &kind
	}
	return t, nil
}

func (t *Topics) kindOf(topic string) *Kind {
	name, _ := Split(topic)
	return t.kinds[name]
}
