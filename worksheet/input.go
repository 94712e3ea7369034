package worksheet

import (
	"time"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// MaxRecordBytes is the size of the largest input.
const MaxRecordBytes = 8 << 20

// A Format is the shape of an input's JSON.
type Format uint8

// The formats of an input.
const (
	Flat    Format = iota // an object of column to value
	Fulcrum               // a record of Fulcrum's API
)

// An Input is one record as it was typed.
type Input struct {
	Format  Format
	ID      string
	Version int64
	// Data is the record's JSON. It must not change until its rows are settled.
	Data []byte
	// Columns and Cells may stand for the Data of a flat input. Cells past the end
	// of Cells are empty.
	Columns, Cells []string

	Lab, Upload string
	Line        int
	// DateOrder and DecimalMark are what the input's file settled on.
	DateOrder   tabular.DateOrder
	DecimalMark tabular.DecimalMark
	// Received is the NOW of the record's scripts.
	Received time.Time
	// Position ranks rival makers of a sample: the lowest wins.
	Position uint64
}

// isFlat reports whether the input is one row, with a cell for each column.
func (in *Input) isFlat() bool { return in.Format == Flat }
