package profile

import (
	"fmt"
	"math"
	"time"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// The slots of a timeline are days, or as many days each as it takes.
const fewestSlots, mostSlots = 14, 60

// stacked are the statuses of a bar, from its foot up.
var stacked = [...]worksheet.Status{worksheet.Accepted, worksheet.Skipped, worksheet.Waiting, worksheet.Rejected}

// A Timeline is the rows of a table by when they were received, and by status.
type Timeline struct {
	First, Last string
	DaysPerBar  int
	Bars        []Bar
}

// NewTimeline draws arrivals that are in the order of their days, and of which each
// row stands for so many. It returns nil if there are none.
func NewTimeline(arrivals []sink.Arrival, sampleEvery float64) *Timeline {
	if len(arrivals) == 0 {
		return nil
	}
	last := arrivals[len(arrivals)-1].Day
	daysBefore := func(a sink.Arrival) int { return int(last.Sub(a.Day) / (24 * time.Hour)) }
	perBar := daysBefore(arrivals[0])/mostSlots + 1
	slots := make([]map[worksheet.Status]int, max(daysBefore(arrivals[0])/perBar+1, fewestSlots))
	totals, most := make([]int, len(slots)), 0
	for _, a := range arrivals {
		slot := len(slots) - 1 - daysBefore(a)/perBar
		if slots[slot] == nil {
			slots[slot] = map[worksheet.Status]int{}
		}
		slots[slot][a.Status] += a.Rows
		totals[slot] += a.Rows
		most = max(most, totals[slot])
	}
	firstDay := func(slot int) string { return last.AddDate(0, 0, 1-(len(slots)-slot)*perBar).Format(time.DateOnly) }
	t := &Timeline{First: firstDay(0), Last: last.Format(time.DateOnly), DaysPerBar: perBar}
	for slot, counts := range slots {
		const headroom = 0.88 // for the slivers on top of the tallest bar
		foot := 0.0
		for _, status := range stacked {
			if counts[status] == 0 {
				continue
			}
			height := headroom * heightOf(counts[status], most)
			bar := newBar(slot, len(slots), foot, height)
			bar.Class, bar.Title = string(status), fmt.Sprintf("%s: %s %s", firstDay(slot), estimate(counts[status], sampleEvery), status)
			t.Bars, foot = append(t.Bars, bar), foot+height
		}
	}
	return t
}

func estimate(sampled int, sampleEvery float64) string {
	if sampleEvery <= 1 {
		return report.Number(sampled)
	}
	return "about " + report.Number(int(math.Round(float64(sampled)*sampleEvery)))
}
