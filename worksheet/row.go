package worksheet

import (
	"errors"
	"fmt"
	"time"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
	"github.com/niclstream/niclstream/worksheet/internal/flat"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Row is one evaluation of a worksheet: a flat input, or one child of a Fulcrum
// record. [Worksheet.Rows] says which row it is, in ID, Child and the start of
// Outcome, and [Settle] sets the rest.
type Row struct {
	ID    string
	Child int // the row's index among those of its input

	Outcome Outcome
	// Start, End and Location place an accepted row's activity. Each is zero if
	// no field has that role, or the field is blank. The times are whole
	// microseconds, so that a database gives them back unchanged.
	Start, End time.Time
	Location   string
	// When is the start, or the end in a table with no start, also of a row that is
	// rejected or waiting. It is zero if that field is blank or has no value.
	When time.Time
	// Claims are the samples that an accepted row makes.
	Claims []sample.Claim
	// Reads holds every key whose claims could change the row's outcome or
	// claims, sorted and unique. A failing row also has a key for each sample that it
	// would make: the sample's own, or else its [sample.Key.Promised].
	Reads []sample.Key
	// Postings are how the row is seen by rules across rows. Reads also holds the keys of what it saw of others.
	Postings []listing.Posting
	// OverBudget tells that the whole record was rejected under [RuleBudget]. All its rows have the same failure.
	OverBudget bool

	// OmitValues, if set before Settle, spares the time and memory of Outcome.Values.
	OmitValues bool
	// Explain, if set before Settle, has it fill in Explanation.
	Explain     bool
	Explanation []Explanation
	// Amendments, if set before Settle, count in the row's evaluation.
	Amendments *Amendments

	sheet      *Worksheet
	in         Input
	text       string       // in.Data, copied once
	spans      []flat.Span  // where text has each field, if it was read and is to be read again
	unreadable error        // of a Fulcrum record
	family     *family      // of a Fulcrum row
	sibling    int          // its index there
	ledger     *ledger      // of a Fulcrum row
	seats      []seat       // for each tie of its worksheet, while it is being settled
	promised   []sample.Key // the samples that it would make, if it fails
	allowance  nicl.Cost    // what one evaluation of it may take
}

func (r *Row) clearResults() {
	o := &r.Outcome
	o.Status, o.Values, o.Failures, o.Warnings = Rejected, nil, nil, nil
	o.Corrected, o.Waived, r.promised = nil, nil, nil
	r.Start, r.End, r.When, r.Location, r.Explanation = time.Time{}, time.Time{}, time.Time{}, "", nil
}

// Rows returns the rows of an input, to be settled. A flat input has one, with the
// input's ID. A Fulcrum record has one for each child of the table's repeatable,
// with a slash and the child's ID added. An input that can't be read has one row,
// which is rejected under [RuleMessage], as has one whose cells alone are over [RuleBudget].
func (s *Worksheet) Rows(in Input) []*Row {
	if in.isFlat() {
		return s.oneRow(&in, nil)
	}
	if s.mapping == nil {
		return s.oneRow(&in, fmt.Errorf("it is a Fulcrum record, and table %s has no fulcrumForm", s.table))
	}
	children, err := s.mapping.Rows(in.Data)
	if errors.Is(err, fulcrum.ErrTooLarge) {
		err = tooManyBytes
	}
	if err != nil {
		return s.oneRow(&in, err)
	}
	rows, block := make([]*Row, len(children)), make([]Row, len(children))
	var siblings *family
	account := &ledger{}
	for i, child := range children {
		id := in.ID
		if child.ChildID != "" {
			id += "/" + child.ChildID
		}
		if i == 0 || child.Family != children[i-1].Family {
			siblings = &family{}
		}
		row := &block[i]
		s.identify(row, &in, id)
		row.in.Cells, row.Child, row.family, row.sibling = child.Cells, child.Index, siblings, len(siblings.rows)
		row.ledger = account
		rows[i], siblings.rows = row, append(siblings.rows, row)
	}
	return rows
}

// AppendRows appends the rows of an input. Like the elements themselves, the
// Rows that they point to past the length of rows may be overwritten, so that a
// slice that is cut back for each batch needs no new ones.
func (s *Worksheet) AppendRows(rows []*Row, in Input) []*Row {
	if n := len(rows); in.isFlat() && n < cap(rows) && rows[:n+1][n] != nil {
		rows = rows[:n+1]
		*rows[n] = Row{}
		s.identify(rows[n], &in, in.ID)
		return rows
	}
	if cap(rows) == 0 {
		return s.Rows(in)
	}
	return append(rows, s.Rows(in)...)
}

func (s *Worksheet) oneRow(in *Input, unreadable error) []*Row {
	one := new(struct { // in one allocation
		rows [1]*Row
		row  Row
	})
	s.identify(&one.row, in, in.ID)
	one.rows[0], one.row.unreadable = &one.row, unreadable
	return one.rows[:]
}

func (s *Worksheet) identify(row *Row, in *Input, id string) {
	row.ID, row.sheet, row.in = id, s, *in
	o := &row.Outcome
	o.Product, o.Table, o.RecordID, o.Version = s.product, s.table, id, in.Version
	o.Workbook, o.Upload, o.Line = s.workbook.hash, in.Upload, in.Line
}
