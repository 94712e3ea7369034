package worksheet

import (
	"time"

	"github.com/niclstream/niclstream/worksheet/sample"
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

// An Input is one source record as it was typed.
type Input struct {
	Format  Format
	ID      string
	Version int64
	// Data is the record's JSON.
	Data []byte
	// Columns and Cells may stand for the Data of a flat input. Cells past the end
	// of Cells are empty. Neither slice may change until the row is settled.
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

// A Row is one evaluation of a worksheet: a flat input, or one child of a
// Fulcrum record. ID and Child are set by [Worksheet.Rows], the rest by [Settle].
type Row struct {
	ID    string
	Child int // the row's index among those of its input

	Outcome Outcome
	// Start, End and Location place an accepted row's activity. Each is zero if
	// no field has that role, or the field is blank.
	Start, End time.Time
	Location   string
	// Claims are the samples that an accepted row makes.
	Claims []sample.Claim
	// Reads holds every key whose claims could change the row's outcome or
	// claims, sorted and unique.
	Reads []sample.Key
}
