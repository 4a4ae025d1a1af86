package app

import (
	"context"
	"slices"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/token"
)

// newTopics joins the topics that have a log of their own with those that modules publish to.
func newTopics(lc fx.Lifecycle, cfg config.Config, store *feed.Store, kinds []feed.Kind, published []live.Topics) (*feed.Topics, error) {
	lc.Append(fx.StartStopHook(store.Start, store.Stop))
	for _, topics := range published {
		kind := feed.Kind{Name: topics.Name, Hub: store.Hub}
		kind.Key = func(ctx context.Context, caller token.Identity, topic string) (string, error) {
			if may, err := question(topics.MayFollow).ask(ctx, caller, topic); !may || err != nil {
				return "", err
			}
			return topic, nil
		}
		if topics.MayReceive != nil {
			kind.Holds = question(topics.MayReceive).ask
		}
		kinds = append(kinds, kind)
	}
	return feed.NewTopics(store.Hub, kinds, cfg.JWTSecret, cfg.JWTPreviousSecrets...)
}

// question is a module's check of a topic, by its id.
type question func(ctx context.Context, caller token.Identity, id string) (bool, error)

func (q question) ask(ctx context.Context, caller token.Identity, topic string) (bool, error) {
	_, id := feed.Split(topic)
	may, err := q(ctx, caller, id)
	if isRefusal(err) {
		return false, nil
	}
	return may, err
}

// isRefusal is for a module that passes on its store's error. That must cost the stream only the one topic.
func isRefusal(err error) bool {
	return err != nil && slices.Contains([]fault.Kind{fault.Invalid, fault.Forbidden, fault.NotFound, fault.Gone}, fault.From(err).Kind)
}
