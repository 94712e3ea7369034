package pipeline

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const batch = 1000

// report replaces the time of an iteration, which is mostly set-up, with the figures.
func report(b *testing.B, figures ...map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for _, some := range figures {
		for unit, figure := range some {
			b.ReportMetric(figure, unit)
		}
	}
}

func BenchmarkNoSamples(b *testing.B) {
	all := quadrats(b, *records)
	empty := setup{workbook: survey.Workbook(), emptyLoop: batch}.drain(b, all, "")
	worker := setup{workbook: survey.Workbook()}.drain(b, all, worksheet.Accepted)
	report(b, map[string]float64{
		"empty/s": empty.perSecond, "worker/s": worker.perSecond, "%-of-empty": 100 * worker.perSecond / empty.perSecond, "MB": worker.peakMB,
	}, worker.cost.perRecord(worker.records))
}

func BenchmarkSampleTree(b *testing.B) {
	all, worker := forest(b, *records, survey.ParentsFirst()...), setup{workbook: survey.Workbook()}
	empty := setup{workbook: survey.Workbook(), emptyLoop: batch}.drain(b, all, "")
	parents := worker.drain(b, all, worksheet.Accepted)
	children := worker.drain(b, forest(b, *records, childrenFirst()...), worksheet.Accepted)
	report(b, map[string]float64{
		"empty/s": empty.perSecond, "parents-first/s": parents.perSecond, "children-first/s": children.perSecond,
		"parents-%-of-empty": 100 * parents.perSecond / empty.perSecond, "children-%-of-empty": 100 * children.perSecond / empty.perSecond,
		"MB": max(parents.peakMB, children.peakMB),
	}, parents.cost.perRecord(parents.records))
}

func BenchmarkCompressedStreams(b *testing.B) {
	all := quadrats(b, *records)
	plain := setup{workbook: survey.Workbook()}.drain(b, all, worksheet.Accepted)
	compressed := setup{workbook: survey.Workbook(), compressed: true}.drain(b, all, worksheet.Accepted)
	report(b, map[string]float64{"%-of-plain": 100 * compressed.perSecond / plain.perSecond}, compressed.cost.perRecord(compressed.records))
}

func BenchmarkSyncAlways(b *testing.B) {
	table := generated[survey.Quadrats]
	file, err := os.Create(filepath.Join(b.TempDir(), survey.Quadrats+".csv"))
	must(b, err)
	count, writer := *records/2, csv.NewWriter(file)
	must(b, writer.Write(table.Header))
	for n := range count {
		must(b, writer.Write(table.Rows[n%len(table.Rows)]))
	}
	writer.Flush()
	must(b, file.Close())

	var oneSync, send, work float64
	setup{workbook: survey.Workbook(), syncAlways: true}.with(b, func(r *rig) {
		oneSync = r.publishSingly(count / 10)
		r.preloadWith(func() {
			started := time.Now()
			must(b, r.command("publisher", "send", file.Name()).Run())
			send = float64(count) / time.Since(started).Seconds()
		})
		started := time.Now()
		r.awaitDone()
		work = float64(count) / time.Since(started).Seconds()
		r.check(worksheet.Accepted, count)
	})
	report(b, map[string]float64{"one-sync/s": oneSync, "send/s": send, "worker/s": work, "send-x": send / oneSync, "worker-x": work / oneSync})
}

// publishSingly is the rate of pipelined messages that the broker syncs one by one.
func (r *rig) publishSingly(count int) float64 {
	js, started := r.Stream.JetStream(), time.Now()
	for m := range quadrats(r.b, count) {
		_, err := js.PublishAsync(stream.OutcomeSubject(worksheet.Accepted, "one", "sync"), m.Input.Data)
		must(r.b, err)
		if m.Input.Line%batch == 0 {
			<-js.PublishAsyncComplete()
		}
	}
	<-js.PublishAsyncComplete()
	return float64(count) / time.Since(started).Seconds()
}

func BenchmarkLatency(b *testing.B) {
	const samples = 2000
	measure := func(s setup) (p50, p99 float64) {
		s.with(b, func(r *rig) {
			outcomes := make(chan *nats.Msg, 1)
			_, err := r.Stream.JetStream().Conn().ChanSubscribe("nicl.out.>", outcomes)
			must(b, err)
			var took []float64
			for m := range quadrats(b, samples) {
				time.Sleep(3 * time.Millisecond) // so that each record finds the system idle
				started := time.Now()
				r.Send(m)
				<-outcomes
				took = append(took, time.Since(started).Seconds()*1000)
			}
			slices.Sort(took)
			p50, p99 = took[samples/2], took[samples*99/100]
		})
		return p50, p99
	}
	empty50, empty99 := measure(setup{workbook: survey.Workbook(), emptyLoop: 1})
	p50, p99 := measure(setup{workbook: survey.Workbook()})
	report(b, map[string]float64{"empty-p50-ms": empty50, "empty-p99-ms": empty99, "p50-ms": p50, "p99-ms": p99, "p99-x": p99 / empty99})
}

func BenchmarkTenTimes(b *testing.B) {
	for _, load := range []struct {
		name   string
		make   func(b *testing.B, count int) messages
		status worksheet.Status
	}{
		{"records", quadrats, worksheet.Accepted},
		{"samples", func(b *testing.B, count int) messages { return forest(b, count, survey.ParentsFirst()...) }, worksheet.Accepted},
		{"waiting", func(b *testing.B, count int) messages { return forest(b, count, survey.ParentsFirst()[2:]...) }, worksheet.Waiting},
	} {
		b.Run(load.name, func(b *testing.B) {
			worker := setup{workbook: survey.Workbook()}
			small := worker.drain(b, load.make(b, *records/4), load.status)
			large := worker.drain(b, load.make(b, *records/4*10), load.status)
			report(b, map[string]float64{"small-s": small.seconds, "large-s": large.seconds, "time-x": large.seconds / small.seconds, "MB": large.peakMB})
		})
	}
}

func BenchmarkLargeWorkbook(b *testing.B) {
	const worksheets, locations = 500, 150_000
	one := setup{workbook: observatory(b, 1, 0)}.drain(b, quadrats(b, *records), worksheet.Accepted)
	many := setup{workbook: observatory(b, worksheets, locations)}.drain(b, spread(quadrats(b, *records), *records, worksheets), worksheet.Accepted)
	report(b, map[string]float64{"one/s": one.perSecond, "many/s": many.perSecond, "%-of-one": 100 * many.perSecond / one.perSecond, "MB": many.peakMB})
}

func BenchmarkFlood(b *testing.B) {
	setup{workbook: observatory(b, 2, 0)}.with(b, func(r *rig) {
		r.preload(quadrats(b, *records))
		started := time.Now()
		quiet := pipeline.Sent{Product: survey.Product, Table: copyName(1), Sequence: r.Send(row(copyName(1), 0, rowsOf(b, survey.Quadrats)[0]))}
		must(b, pipeline.AwaitSent(b.Context(), r.Stream, r.DB, quiet))
		waited := time.Since(started)
		r.awaitDone()
		report(b, map[string]float64{"quiet-table-s": waited.Seconds(), "flood-s": time.Since(started).Seconds()})
	})
}
