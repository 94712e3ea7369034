package feedback

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// maxCollisions bounds the series that name a record. The log names them all.
const maxCollisions = 100

type metrics struct {
	results    *prometheus.CounterVec
	errors     prometheus.Counter
	queued     prometheus.Gauge
	unjudged   prometheus.Gauge
	collisions *prometheus.GaugeVec
	collided   []string // the records in collisions, oldest first
}

func newMetrics(registry prometheus.Registerer, formID string) *metrics {
	factory := promauto.With(prometheus.WrapRegistererWith(prometheus.Labels{"form": formID}, registry))
	m := &metrics{
		results: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "nicl_feedback_verdicts_total", Help: "Verdicts that were to be written to Fulcrum, by what became of them.",
		}, []string{"result"}),
		errors: factory.NewCounter(prometheus.CounterOpts{
			Name: "nicl_feedback_errors_total", Help: "Times that Fulcrum, NATS or Postgres made the feedback pause.",
		}),
		queued: factory.NewGauge(prometheus.GaugeOpts{
			Name: "nicl_feedback_queued_records", Help: "Records whose verdict has yet to be written, quiet or not.",
		}),
		unjudged: factory.NewGauge(prometheus.GaugeOpts{
			Name: "nicl_feedback_unjudged_records", Help: "Records that the form's tables do not all have at one version.",
		}),
		collisions: factory.NewGaugeVec(prometheus.GaugeOpts{
			Name: "nicl_feedback_collision_timestamp_seconds", Help: "When someone else wrote to a record at the moment of its feedback.",
		}, []string{"record"}),
	}
	for _, result := range []Result{Written, Collided, Outdated, Needless, Missing, Refused} {
		m.results.WithLabelValues(string(result)) // so that an alert sees the first one as a rise
	}
	return m
}

func (m *metrics) noteCollision(id string) {
	m.collided = append(slices.DeleteFunc(m.collided, func(other string) bool { return other == id }), id)
	if len(m.collided) > maxCollisions {
		m.collisions.DeleteLabelValues(m.collided[0])
		m.collided = m.collided[1:]
	}
	m.collisions.WithLabelValues(id).SetToCurrentTime()
}
