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
	Siblings(register int) (values []value.Value, self int, err error)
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
