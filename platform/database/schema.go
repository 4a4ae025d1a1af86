package database

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

const ownSchemaAdvice = `give Errand a role and a schema of its own, and put that role in DATABASE_URL:
  CREATE ROLE errand LOGIN PASSWORD '…';
  CREATE SCHEMA errand AUTHORIZATION errand;
  ALTER ROLE errand SET search_path = errand;`

// checkSchema refuses, before anything is created, a schema that has another program's tables in the way.
func (m *Migrator) checkSchema(ctx context.Context) error {
	var schema *string
	var existing []string
	err := m.db.QueryRow(ctx, `
		SELECT current_schema()::text, array(
			SELECT relname::text FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = current_schema())`,
	).Scan(&schema, &existing)
	if err != nil {
		return err
	}
	if schema == nil {
		return errors.New("the search_path of the role in DATABASE_URL names no schema that it may use: " + ownSchemaAdvice)
	}
	hasRows := func(table, condition string) (found bool, err error) {
		if slices.Contains(existing, table) {
			err = m.db.QueryRow(ctx, `SELECT EXISTS (SELECT FROM `+pgx.Identifier{table}.Sanitize()+` WHERE `+condition+`)`).Scan(&found)
		}
		return found, err
	}

	var taken []string
	isFirstStart := true
	for _, module := range m.modules {
		begun, err := hasRows(module.historyTable(), "version_id > 0")
		if err != nil {
			return err
		}
		if begun {
			isFirstStart = false
			continue
		}
		for _, table := range module.tables() {
			if slices.Contains(existing, table) {
				taken = append(taken, table)
			}
		}
	}
	if isFirstStart { // Another program's River would share its jobs and its leader with Errand's.
		if used, err := hasRows("river_job", "true"); err != nil {
			return err
		} else if used {
			taken = append(taken, "river_job")
		}
	}
	if taken == nil {
		return nil
	}
	return fmt.Errorf("the schema %s already has %s, which Errand did not create. Nothing was changed. To share this database, %s",
		*schema, strings.Join(taken, ", "), ownSchemaAdvice)
}

// warnOfGrants names the other roles that can read or write Errand's tables.
// Default privileges grant that in silence, as Supabase's do to its public API.
func (m *Migrator) warnOfGrants(ctx context.Context) error {
	tables := []string{"river_job"}
	for _, module := range m.modules {
		tables = append(tables, module.tables()...)
	}
	var roles []string
	err := m.db.QueryRow(ctx, `
		SELECT array_agg(DISTINCT coalesce(r.rolname::text, 'PUBLIC'))
		FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
			CROSS JOIN aclexplode(c.relacl) a LEFT JOIN pg_roles r ON r.oid = a.grantee
		WHERE n.nspname = current_schema() AND c.relname::text = ANY($1) AND a.grantee <> c.relowner
			AND r.rolname IS DISTINCT FROM current_user AND r.rolsuper IS NOT TRUE`, tables).Scan(&roles)
	if len(roles) > 0 {
		m.log.WarnContext(ctx, "other roles have privileges on Errand's tables, which hold password hashes and sessions: "+
			"revoke them, or give Errand a schema of its own (docs/operations.md, \"A managed PostgreSQL\")", "roles", roles)
	}
	return err
}

func (m Migrations) historyTable() string { return "migrations_" + m.Module }

var tableStatement = regexp.MustCompile(`(?im)^\s*(CREATE|DROP|ALTER)\s+(?:UNLOGGED\s+)?TABLE\s+(?:IF\s+EXISTS\s+)?(\w+)\s*(\()?`)

// tables lists the tables that the files create outright, with no IF NOT EXISTS
// and no earlier statement that moves one out of the way.
func (m Migrations) tables() (created []string) {
	names, _ := fs.Glob(m.Files, "*.sql") // goose reports a folder that cannot be read.
	seen := map[string]bool{}
	for _, name := range names {
		source, _ := fs.ReadFile(m.Files, name)
		for _, statement := range tableStatement.FindAllStringSubmatch(string(source), -1) {
			verb, table, hasColumns := statement[1], strings.ToLower(statement[2]), statement[3] != ""
			if !seen[table] && strings.EqualFold(verb, "CREATE") && hasColumns {
				created = append(created, table)
			}
			seen[table] = true
		}
	}
	return created
}
