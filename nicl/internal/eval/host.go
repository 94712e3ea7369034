package eval

import (
	"errors"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Host answers what a script asks of the world. Package nicl's Host documents the methods.
type Host interface {
	Location(name string) (Location, bool)
	CheckSample(register int, use SampleUse, class string, tags value.Value) error
	Derive(register int, classes []string) (value.Value, error)
	SampleClass() (string, error)
	// Siblings gives a list, which is blank if the row stands alone.
	Siblings(register int) (value.Value, error)
	// RowIndex is the row's place among its siblings, from 0.
	RowIndex() (int, error)
	Received() time.Time
	Lab() string
	Identity() string
}

// Location is a named place.
type Location struct {
	Type string
	Site string
	Zone *time.Location
}

// place is the host's last answer about a location, which most scripts of a record ask for again.
type place struct {
	asked, known bool
	name         string
	location     Location
}

// Attach gives the machine its host.
func (m *Machine) Attach(host Host) { m.Host, m.place.asked = host, false }

// Location is Host.Location.
func (m *Machine) Location(name string) (Location, bool) {
	p := &m.place
	if !p.asked || p.name != name {
		p.location, p.known = m.Host.Location(name)
		p.asked, p.name = true, name
	}
	return p.location, p.known
}

// SampleUse is what a register does with samples.
type SampleUse uint8

// The uses of samples.
const (
	NoSample SampleUse = iota
	NeedsSample
	MakesSample
	SharesSample
	RefersToSample
)

// ErrUnavailable ends a script without a report, because something that it needs is not to be had.
var ErrUnavailable = errors.New("not available")
