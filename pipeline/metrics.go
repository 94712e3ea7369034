package pipeline

import (
	"context"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	gaugePause = 5 * time.Second
	// unknownTable stands in labels for any table that the workbook lacks, so
	// that no sender can add to the number of series.
	unknownTable = "_unknown"
)

type metrics struct {
	inputs, outcomes, failures, retries *prometheus.CounterVec
	conflicts                           prometheus.Counter
	batchSeconds                        *prometheus.HistogramVec
	batchRecords                        prometheus.Histogram
	records                             *prometheus.GaugeVec
	lag, stale, unpublished, outdated   prometheus.Gauge
	replay, revision                    prometheus.Gauge

	// counted holds the series of records that were last set.
	counted map[series]int64
}

type series struct {
	product, table string
	status         worksheet.Status
}

func newMetrics(registerer prometheus.Registerer) *metrics {
	factory := promauto.With(registerer)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help string) prometheus.Gauge {
		return factory.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	return &metrics{
		inputs:   counter("nicl_inputs_total", "Messages that this worker committed, by the lane that they came on.", "lane"),
		outcomes: counter("nicl_outcomes_total", "Outcomes that this worker made or changed.", "product", "table", "status"),
		failures: counter("nicl_failures_total", "Failures in those outcomes.", "product", "table", "rule"),
		retries:  counter("nicl_retries_total", "Failed tries of one of the worker's tasks.", "task"),
		conflicts: factory.NewCounter(prometheus.CounterOpts{
			Name: "nicl_conflicts_total", Help: "Batches that started again because another worker wrote the same record.",
		}),
		batchSeconds: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "nicl_batch_seconds", Help: "Time from the start of a batch to its commit.",
			Buckets: prometheus.ExponentialBuckets(0.001, 2, 16),
		}, []string{"lane"}),
		batchRecords: factory.NewHistogram(prometheus.HistogramOpts{
			Name: "nicl_batch_records", Help: "Source records in a batch.", Buckets: prometheus.ExponentialBuckets(1, 4, 7),
		}),
		records: factory.NewGaugeVec(prometheus.GaugeOpts{
			Name: "nicl_records", Help: "Stored records. Every worker reports the same.",
		}, []string{"product", "table", "status"}),
		lag:         gauge("nicl_lag_messages", "Messages that this worker's pool has yet to acknowledge."),
		replay:      gauge("nicl_replay_messages", "Messages that the running replay has yet to finish."),
		stale:       gauge("nicl_stale_records", "Records that wait to be evaluated again."),
		unpublished: gauge("nicl_unpublished_outcomes", "Outcomes that are stored and not yet confirmed downstream."),
		outdated:    gauge("nicl_outdated_records", "Records whose table's rules have changed since they were judged."),
		revision:    gauge("nicl_workbook_revision", "The revision of the workbook in use."),
	}
}

func (b *book) series(product, name string, status worksheet.Status) series {
	if b.Table(product, name).Sheet == nil {
		product, name = unknownTable, unknownTable
	}
	return series{product, name, status}
}

func (m *metrics) observe(b *batch, changes *record.Changes, took time.Duration) {
	if len(b.entries)+len(b.deliveries) == 0 {
		return
	}
	m.inputs.WithLabelValues(string(b.origin)).Add(float64(len(b.deliveries)))
	m.batchSeconds.WithLabelValues(string(b.origin)).Observe(took.Seconds())
	m.batchRecords.Observe(float64(len(b.entries)))
	type ruleSeries struct {
		series
		rule string
	}
	counts := map[ruleSeries]int{}
	for _, rewrite := range changes.Records {
		if !judge.OutcomeChanged(rewrite) {
			continue
		}
		o := &rewrite.New.Outcome
		s := series{o.Product, o.Table, o.Status}
		counts[ruleSeries{series: s}]++
		for _, failure := range o.Failures {
			counts[ruleSeries{s, failure.Rule}]++
		}
	}
	for c, count := range counts {
		if s := b.book.series(c.product, c.table, c.status); c.rule == "" {
			m.outcomes.WithLabelValues(s.product, s.table, string(s.status)).Add(float64(count))
		} else {
			m.failures.WithLabelValues(s.product, s.table, c.rule).Add(float64(count))
		}
	}
}

// measure refreshes the gauges. One whose server is away keeps its last value.
func (w *Worker) measure(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, choreTimeout)
	defer cancel()
	if lane, err := w.client.Live(ctx, w.pool); err == nil {
		if progress, err := lane.Progress(ctx); err == nil {
			w.metrics.lag.Set(float64(progress.Remaining))
		}
	}
	if left, err := w.leftToReplay(ctx); err == nil {
		w.metrics.replay.Set(float64(left))
	}
	if stale, unpublished, err := w.db.BacklogSize(ctx); err == nil {
		w.metrics.stale.Set(float64(stale))
		w.metrics.unpublished.Set(float64(unpublished))
	}
	current, err := w.currentBook(ctx)
	if err != nil {
		return
	}
	w.checkRulesNoted(ctx, current)
	if counts, err := w.db.CountsUnder(ctx, sink.Filter{}, current.Workbook, current.Published); err == nil {
		w.metrics.setCounts(current, counts)
	}
}

func (w *Worker) leftToReplay(ctx context.Context) (uint64, error) {
	replay, err := w.db.RunningReplay(ctx)
	if err != nil || replay == nil || replay.Phase != sink.Reading {
		return 0, err
	}
	done, err := w.client.Replayed(ctx, replay.ID)
	return replay.Messages - min(done, replay.Messages), err
}

func (m *metrics) setCounts(current *book, counts []sink.Count) {
	totals, outdated := map[series]int64{}, int64(0)
	for s := range m.counted {
		totals[s] = 0
	}
	for _, count := range counts {
		totals[current.series(count.Product, count.Table, count.Status)] += count.Records
		outdated += count.Outdated
	}
	for s, total := range totals {
		m.records.WithLabelValues(s.product, s.table, string(s.status)).Set(float64(total))
	}
	m.counted = totals
	m.outdated.Set(float64(outdated))
}
