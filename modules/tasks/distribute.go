package tasks

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

func command(invoke module.Invoke) *cobra.Command {
	tasks := &cobra.Command{
		Use: "tasks", Short: "Look after the task tables", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	tasks.AddCommand(&cobra.Command{
		Use: "distribute", Short: "Spread the task tables over the workers of a Citus cluster", Args: cobra.NoArgs,
		Long: "Spread the task tables over the workers of a Citus cluster, by owner.\n\n" +
			"Upgrade every replica first: an older one cannot write to distributed tables. Tasks are unavailable while they are copied.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(db *database.DB, migrator *database.Migrator) error {
				migrations, err := migrator.Status(cmd.Context())
				if err != nil {
					return err
				}
				if slices.ContainsFunc(migrations, func(m database.Migration) bool { return !m.Applied }) {
					return errors.New("the database has pending migrations. Run errand migrate first")
				}
				var said string
				// Copying takes as long as it takes, so this goes around the time limit of a statement.
				err = pgx.BeginTxFunc(cmd.Context(), db.Pool(), pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) (err error) {
					said, err = distribute(cmd.Context(), tx)
					return err
				})
				if err != nil {
					return fmt.Errorf("the tasks were not distributed: %w", err)
				}
				cmd.Println(said)
				return nil
			})
		},
	})
	return tasks
}

// spread leaves no copy of the tasks on the coordinator, where a deleted account's would stay for good.
const spread = `
	SET LOCAL citus.multi_shard_modify_mode = 'sequential';
	DROP TRIGGER IF EXISTS errand_delete_task_owner ON users;
	SELECT create_distributed_table('task_owners', 'user_id');
	SELECT create_distributed_table(name, 'user_id', colocate_with => 'task_owners')
		FROM unnest('{tasks,task_history,task_idempotency,errand_task_lists,errand_task_workspaces}'::regclass[]) name;
	SELECT truncate_local_data_after_distributing_table('task_owners')`

func distribute(ctx context.Context, tx pgx.Tx) (said string, err error) {
	if err := checkCitus(ctx, tx); err != nil {
		return "", err
	}
	// Of two that run at once, the second finds the work done.
	if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtext('errand tasks distribute'))`); err != nil {
		return "", err
	}
	var done bool
	var workers int
	err = tx.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = 'task_owners'::regclass AND partmethod = 'h'),
		(SELECT count(*) FROM pg_dist_node WHERE groupid <> 0 AND isactive AND noderole = 'primary' AND shouldhaveshards)`).Scan(&done, &workers)
	switch {
	case err != nil:
		return "", err
	case done:
		return "The task tables are already distributed. Nothing was changed.", nil
	case workers == 0:
		return "", errors.New("the coordinator has no workers. Add each with SELECT citus_add_node('host', 5432)")
	}
	if err := lockTables(ctx, tx); err != nil {
		return "", err
	}
	_, err = tx.Exec(ctx, spread)
	return fmt.Sprintf("The task tables are distributed by owner. Workers: %d", workers), err
}

// lockTables gives way and tries again, since requests take these tables in either order. It does so before a deadlock would fail one of them.
func lockTables(ctx context.Context, tx pgx.Tx) error {
	for range 60 {
		err := pgx.BeginFunc(ctx, tx, func(attempt pgx.Tx) error {
			_, err := attempt.Exec(ctx, `SET LOCAL lock_timeout = '400ms';
				LOCK TABLE users, task_owners, tasks, task_history, task_idempotency, errand_task_lists, errand_task_workspaces;
				SET LOCAL lock_timeout = 0`)
			return err
		})
		if pgErr, ok := errors.AsType[*pgconn.PgError](err); !ok || pgErr.Code != "55P03" && pgErr.Code != "40P01" {
			return err
		}
		time.Sleep(200 * time.Millisecond) // For the requests that queued behind it.
	}
	return errors.New("the tables stayed in use for half a minute, perhaps by a backup or an import. Try again later")
}

func checkCitus(ctx context.Context, tx pgx.Tx) error {
	var installed, loaded, created bool
	err := tx.QueryRow(ctx, `SELECT EXISTS (SELECT FROM pg_available_extensions WHERE name = 'citus'),
		coalesce(current_setting('citus.version', true), '') <> '', EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')`,
	).Scan(&installed, &loaded, &created)
	switch {
	case err != nil:
		return err
	case !installed:
		return errors.New("the server in DATABASE_URL does not have Citus installed")
	case !loaded:
		return errors.New("the server in DATABASE_URL has not loaded Citus. Put citus first in shared_preload_libraries, and restart it")
	case !created:
		return errors.New("this database does not have Citus. Run CREATE EXTENSION citus in it, on the coordinator and on each worker")
	default:
		return nil
	}
}
