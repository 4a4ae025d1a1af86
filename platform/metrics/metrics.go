// Package metrics serves Prometheus metrics and pprof on METRICS_ADDR, a
// listener apart from the public one.
package metrics

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/pprof"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/errand-dev/errand/platform/config"
)

// Metrics is the process's registry. A module may register collectors of its own.
type Metrics struct {
	*prometheus.Registry
	addr     string
	requests *prometheus.HistogramVec
	server   *http.Server
}

// New returns a registry with the runtime's metrics.
func New(cfg config.Config) *Metrics {
	m := &Metrics{
		Registry: prometheus.NewRegistry(),
		addr:     cfg.MetricsAddr,
		requests: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "errand_http_request_duration_seconds",
			Help:    "Time until the answer began, by route pattern.",
			Buckets: []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10},
		}, []string{"method", "route", "status"}),
	}
	m.MustRegister(m.requests, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

// ObserveRequest records a request. route must be a pattern, never a client's path.
func (m *Metrics) ObserveRequest(method, route string, status int, took time.Duration) {
	if m.addr != "" {
		m.requests.WithLabelValues(method, route, strconv.Itoa(status)).Observe(took.Seconds())
	}
}

// Gauge adds a metric that is read at each scrape.
func (m *Metrics) Gauge(name, help string, read func() float64) {
	m.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, read))
}

// Counter is [Metrics.Gauge] for a value that only grows.
func (m *Metrics) Counter(name, help string, read func() float64) {
	m.MustRegister(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, read))
}

// Counters adds a counter for each value of a label.
func (m *Metrics) Counters(name, help, label string) *prometheus.CounterVec {
	counters := prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
	m.MustRegister(counters)
	return counters
}

// Start listens, if METRICS_ADDR is set.
func (m *Metrics) Start(ctx context.Context) error {
	if m.addr == "" {
		return nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", m.addr)
	if err != nil {
		return fmt.Errorf("cannot listen on METRICS_ADDR: %w", err)
	}
	mux := http.NewServeMux()
	mux.Handle("/metrics", promhttp.HandlerFor(m.Registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}))
	mux.HandleFunc("/debug/pprof/", pprof.Index)
	mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	m.server = &http.Server{Handler: mux, ReadHeaderTimeout: 15 * time.Second}
	go func() { _ = m.server.Serve(listener) }()
	return nil
}

// Stop closes the listener.
func (m *Metrics) Stop() error {
	if m.server == nil {
		return nil
	}
	return m.server.Close()
}
