package nicl

import (
	"errors"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// ErrUnavailable is a host's answer when it cannot tell, as when a needed sample
// has not arrived. The script that asked is skipped without a report, and so
// are those that read its register.
var ErrUnavailable = eval.ErrUnavailable

// Host answers what the scripts of one record ask of the world. Its methods
// may call the engine's Value and State. An error other than ErrUnavailable
// fails the script under the function's name, with the error's text as the whole message.
type Host interface {
	// Location finds a named place. CONVERT_TO_UTC also asks about a blank name.
	Location(name string) (Location, bool)
	// CheckSample judges a register's tag, or list of tags. It is asked about
	// a blank too, since a barcode may stand for the tag. Class is set, and
	// tags is never blank, for RefersToSample.
	CheckSample(slot int, use SampleUse, class string, tags Value) error
	// Derive gives the start, end or location, as the register's role says, of
	// the needed samples and their ancestors of the classes. If it gives VOID,
	// the register keeps the value that was typed.
	Derive(slot int, classes []string) (Value, error)
	// SampleClass gives the class of the first needed sample, or "" if the record needs none.
	SampleClass() (string, error)
	// Siblings gives the created value of a register in each row of the
	// record's repeatable, and which of those rows is this one. With no values,
	// the row stands alone. A slot of -1 asks only which row this is.
	Siblings(slot int) (values []Value, self int, err error)
	// Received is when the record was received.
	Received() time.Time
	// Lab is the lab that sent the record, or "".
	Lab() string
	// Identity tells the record from all others of any table, and stays the
	// same when it is edited. It seeds CREATE_UID and the random functions.
	Identity() string
}

// CellReader is a Host that knows how its record writes dates and numbers. Text that
// a create script makes for a date is then read as the same text in a cell would be.
type CellReader interface {
	// Respell returns a date or a number in the language's own spelling, or "" for
	// one that means blank. The error is a clause that can follow the text.
	Respell(kind Kind, text string) (string, error)
}

// Location is a named place.
type Location struct {
	Type string
	// Site is the name of the nearest location of type SITE, itself included, or "".
	Site string
	// Zone is its own time zone or that of its nearest ancestor with one, or nil.
	Zone *time.Location
}

// SampleUse is what a register does with samples.
type SampleUse uint8

// The uses of samples.
const (
	NoSample       = SampleUse(eval.NoSample)
	NeedsSample    = SampleUse(eval.NeedsSample)    // EXISTS
	MakesSample    = SampleUse(eval.MakesSample)    // DOES_NOT_EXIST
	SharesSample   = SampleUse(eval.SharesSample)   // MIGHT_EXIST
	RefersToSample = SampleUse(eval.RefersToSample) // REFERENCE_SAMPLE_EXISTS
)

// EmptyHost knows no location, sample, lab or time. Embed it to answer only some questions.
type EmptyHost struct{}

// Location knows no place.
func (EmptyHost) Location(string) (Location, bool) { return Location{}, false }

// CheckSample finds no sample.
func (EmptyHost) CheckSample(_ int, use SampleUse, _ string, tags Value) error {
	if tags.IsBlank() || use == MakesSample || use == SharesSample {
		return nil
	}
	return errors.New("there is no sample " + value.Value(tags).Describe())
}

// Derive gives VOID.
func (EmptyHost) Derive(int, []string) (Value, error) { return Value{}, nil }

// SampleClass gives none.
func (EmptyHost) SampleClass() (string, error) { return "", nil }

// Siblings gives none.
func (EmptyHost) Siblings(int) ([]Value, int, error) { return nil, 0, nil }

// Received gives the start of 1970.
func (EmptyHost) Received() time.Time { return time.Unix(0, 0) }

// Lab gives none.
func (EmptyHost) Lab() string { return "" }

// Identity gives the same for every record.
func (EmptyHost) Identity() string { return "" }

// hostAdapter presents a Host in the machine's own types.
type hostAdapter struct{ Host }

func (h *hostAdapter) Location(name string) (eval.Location, bool) {
	location, ok := h.Host.Location(name)
	return eval.Location(location), ok
}

func (h *hostAdapter) Respell(kind value.Kind, text string) (string, error) {
	if reader, ok := h.Host.(CellReader); ok {
		return reader.Respell(Kind(kind), text)
	}
	return text, nil
}

func (h *hostAdapter) CheckSample(slot int, use eval.SampleUse, class string, tags value.Value) error {
	return h.Host.CheckSample(slot, SampleUse(use), class, Value(tags))
}

func (h *hostAdapter) Derive(slot int, classes []string) (value.Value, error) {
	v, err := h.Host.Derive(slot, classes)
	return value.Value(v), err
}

func (h *hostAdapter) Siblings(slot int) (value.Value, error) {
	if sharing, ok := h.Host.(SharingHost); ok {
		list, err := sharing.SiblingList(slot)
		return value.Value(list), err
	}
	values, _, err := h.Host.Siblings(slot)
	return value.List(inward(values)), err
}

func (h *hostAdapter) RowIndex() (int, error) {
	_, self, err := h.Host.Siblings(-1)
	return self, err
}
