package metrics

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/token"
)

// WatchPlatform adds the metrics of the shared services.
func WatchPlatform(m *Metrics, db *database.DB, hasher *password.Hasher, revocations *token.Revocations, queue *jobs.Queue) {
	pool := db.Pool()
	m.Gauge("errand_db_connections_max", "Size limit of the pool.",
		func() float64 { return float64(pool.Stat().MaxConns()) })
	m.Gauge("errand_db_connections_open", "Open connections of the pool.",
		func() float64 { return float64(pool.Stat().TotalConns()) })
	m.Gauge("errand_db_connections_busy", "Connections in use.",
		func() float64 { return float64(pool.Stat().AcquiredConns()) })
	m.Counter("errand_db_wait_seconds_total", "Time spent waiting for a free connection.",
		func() float64 { return pool.Stat().EmptyAcquireWaitTime().Seconds() })
	m.Gauge("errand_requests_waiting", "Requests that wait behind others of the same account or address.",
		func() float64 { return float64(db.Waits().Now) })
	m.Counter("errand_request_wait_seconds_total", "Time that requests have so waited.",
		func() float64 { return db.Waits().Total.Seconds() })
	m.Counter("errand_requests_refused_total", "Requests answered with 429, since too many of their caller's were waiting.",
		func() float64 { return float64(db.Waits().Refused) })
	m.Counter("errand_requests_dropped_total", "Waiting requests whose client had gone.",
		func() float64 { return float64(db.Waits().Dropped) })
	m.Gauge("errand_password_queue_waiting", "Passwords waiting to be hashed or compared.",
		func() float64 { return float64(hasher.Waiting()) })
	m.Gauge("errand_revocation_lag_seconds", "Age of this replica's copy of the revocations.",
		func() float64 { return revocations.Lag().Seconds() })

	desc := prometheus.NewDesc("errand_jobs", "Jobs in the queue that all replicas share.", []string{"kind", "state"}, nil)
	m.MustRegister(jobCounts{queue, desc})
}

// WatchMail counts the attempts to send mail.
func WatchMail(m *Metrics, mailer *mail.Mailer) {
	for outcome, read := range map[string]func(mail.Counts) int64{
		"sent":    func(c mail.Counts) int64 { return c.Sent },
		"refused": func(c mail.Counts) int64 { return c.Refused },
		"failed":  func(c mail.Counts) int64 { return c.Failed },
	} {
		m.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{
			Name:        "errand_mail_attempts_total",
			Help:        "Attempts to send a mail: sent, refused because of the recipient, or failed otherwise.",
			ConstLabels: prometheus.Labels{"outcome": outcome},
		}, func() float64 { return float64(read(mailer.Counts())) }))
	}
}

type jobCounts struct {
	queue *jobs.Queue
	desc  *prometheus.Desc
}

func (j jobCounts) Describe(out chan<- *prometheus.Desc) { out <- j.desc }

func (j jobCounts) Collect(out chan<- prometheus.Metric) {
	// In an outage, the other metrics must still reach the scraper in time.
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	counts, err := j.queue.Counts(ctx)
	if err != nil {
		out <- prometheus.NewInvalidMetric(j.desc, err)
		return
	}
	for _, c := range counts {
		out <- prometheus.MustNewConstMetric(j.desc, prometheus.GaugeValue, float64(c.Jobs), c.Kind, c.State)
	}
}
