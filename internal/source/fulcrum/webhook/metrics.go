package webhook

import (
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// A result is what became of a request.
type result string

const (
	stored      result = "stored"
	ignored     result = "ignored"
	invalid     result = "invalid"
	tooLarge    result = "too_large"
	unavailable result = "unavailable"
	wrongSecret result = "wrong_secret"
)

type metrics struct {
	requests *prometheus.CounterVec
	events   *prometheus.CounterVec
	seconds  prometheus.Histogram
}

func newMetrics(registry prometheus.Registerer) *metrics {
	factory := promauto.With(registry)
	m := &metrics{
		requests: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "nicl_webhook_requests_total", Help: "Webhook requests, by what became of them.",
		}, []string{"result"}),
		events: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "nicl_webhook_events_total", Help: "Webhook events that could be read, by type.",
		}, []string{"type"}),
		seconds: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "nicl_webhook_duration_seconds", Help: "Time to answer a webhook request with the right secret.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 8),
		}),
	}
	for _, r := range []result{stored, ignored, invalid, tooLarge, unavailable, wrongSecret} {
		m.requests.WithLabelValues(string(r)) // so that an alert sees the first one as a rise
	}
	return m
}

func (m *metrics) countRequest(r result) { m.requests.WithLabelValues(string(r)).Inc() }

func (m *metrics) observeSince(start time.Time) { m.seconds.Observe(time.Since(start).Seconds()) }

// countEvent counts an event. Its labels come from a fixed list, so that a sender
// can't create new series.
func (m *metrics) countEvent(eventType string) {
	resource, action, _ := strings.Cut(eventType, ".")
	knownResource := resource == "record" || resource == "form" || resource == "choice_list" || resource == "classification_set"
	if !knownResource || action != "create" && action != "update" && action != "delete" {
		eventType = "other"
	}
	m.events.WithLabelValues(eventType).Inc()
}
