package errandtest

import (
	"context"
	"time"
)

// maxFailures is how often a job may fail before the test does.
const maxFailures = 3

// WaitForJobs waits until every job that is due has ended, with those that they
// queue. A job that fails is tried again with no pause, and its third failure fails the test.
func (s *Server) WaitForJobs() {
	s.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		var open []string
		var failure string
		check(s.t, s.DB.QueryRow(context.Background(), `
			WITH hurried AS (
				UPDATE river_job SET state = 'available', scheduled_at = now()
				WHERE state IN ('available', 'retryable', 'scheduled') AND cardinality(errors) BETWEEN 1 AND $1 - 1 AND scheduled_at > now()
					OR state IN ('retryable', 'scheduled') AND scheduled_at <= now()
			), jobs AS (
				SELECT CASE kind WHEN 'periodic' THEN args->>'name' ELSE kind END AS name, * FROM river_job WHERE state NOT IN ('completed', 'cancelled')
			)
			SELECT
				array(SELECT name FROM jobs WHERE finalized_at IS NULL AND (scheduled_at <= now() OR cardinality(errors) > 0)),
				coalesce((SELECT name || ': ' || (errors[$1]->>'error') FROM jobs WHERE cardinality(errors) >= $1 LIMIT 1), '')`,
			maxFailures).Scan(&open, &failure))
		switch {
		case failure != "":
			s.t.Fatal("errandtest: a job keeps failing:", failure)
		case len(open) == 0:
			return
		case time.Now().After(deadline):
			s.t.Fatalf("errandtest: these jobs have not ended after %s: %q", patience, open)
		}
	}
}

// RunJobs runs now the jobs that are queued for a later time, and waits as [Server.WaitForJobs] does.
func (s *Server) RunJobs() {
	s.t.Helper()
	_, err := s.DB.Exec(context.Background(), `UPDATE river_job SET state = 'available', scheduled_at = now() WHERE state = 'scheduled'`)
	check(s.t, err)
	s.WaitForJobs()
}

// RunSchedule runs now the job of a name that jobs.Daily, jobs.Every or the like was given, and waits for it.
func (s *Server) RunSchedule(name string) {
	s.t.Helper()
	check(s.t, s.parts.Runner.RunNow(context.Background(), name))
	s.WaitForJobs()
}
