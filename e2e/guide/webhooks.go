package guide

import (
	"context"

	"github.com/errand-dev/errand/modules/webhooks"
	"github.com/errand-dev/errand/platform/database"
)

func (*Store) announce(ctx context.Context, tx *database.Tx, e Reviewed) error {
	return webhooks.Publish(ctx, tx, e.Owner, "review.saved", e.Review)
}
