// Package desk runs scripts by themselves, outside any record: one at a time, at
// a prompt, or as files of cases.
package desk

import (
	"time"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet"
)

// A Desk stands in for the workbook and the record around a script.
type Desk struct {
	options     nicl.Options
	host        nicl.Host
	hasWorkbook bool
}

// New returns a Desk whose scripts see a time as NOW, a lab as logged in, and a
// workbook's functions and reference tables. The workbook may be nil.
func New(workbook *worksheet.Workbook, now time.Time, lab string) Desk {
	if workbook != nil {
		options, host := workbook.Language()
		return Desk{options: options, host: deskHost{host, now, lab}, hasWorkbook: true}
	}
	options := nicl.Options{Reference: &nicl.Reference{}}
	options.Reference.AddLocationTypes()
	return Desk{options: options, host: deskHost{zoneHost{}, now, lab}}
}

type deskHost struct {
	nicl.Host
	now time.Time
	lab string
}

func (h deskHost) Received() time.Time { return h.now }
func (h deskHost) Lab() string         { return h.lab }

// zoneHost knows the time zones as places, so that CONVERT_TO_UTC can be tried without a workbook.
type zoneHost struct{ nicl.EmptyHost }

func (zoneHost) Location(name string) (nicl.Location, bool) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return nicl.Location{}, false
	}
	return nicl.Location{Type: "time zone", Zone: zone}, true
}
