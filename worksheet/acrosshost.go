package worksheet

import (
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// OtherRows implements [nicl.RowsHost].
func (e *evaluator) OtherRows(slot, call int) (nicl.Value, error) {
	c := e.sheet.across.bySlot[slot][call]
	if c.Function == ruleSampleValue {
		return e.sampleValue(c)
	}
	if e.row.seats == nil {
		return nicl.Value{}, nicl.ErrUnavailable // Only the row's own values are being created.
	}
	e.noteAsked(c)
	s := &e.row.seats[c.tie.number]
	switch {
	case c.Function == ruleGroup:
		return e.groupValues(c, s)
	case s.previous.Content == "":
		return nicl.Value{}, nil
	}
	other, err := readOther(c, &s.previous)
	if c.Function == ruleNoDuplicate && err == nil {
		return nicl.Text(e.describeDuplicate(c, other)), nil
	}
	return other.value, err
}

func (e *evaluator) noteAsked(c *rowCall) {
	if !slices.Contains(e.askedOfRows, c) {
		e.askedOfRows = append(e.askedOfRows, c)
	}
}

// An otherRow is a row that a call has read, with the value that it wanted.
type otherRow struct {
	listing.Content
	sheet *Worksheet
	value nicl.Value
	// tag is that of the sample through which the row was found, if any.
	tag string
}

// readOther unpacks a listing. It fails, naming the row, if that lacks the call's field.
func readOther(c *rowCall, l *listing.Listing) (other otherRow, err error) {
	other.sheet = c.tie.sheet
	if other.Content, err = l.Unpack(); err != nil || c.field == "" {
		return other, err
	}
	return other, other.readValue(c.field)
}

func (o *otherRow) readValue(field string) error {
	switch packed, found := o.Values.Of(field); {
	case !found:
		return fmt.Errorf("%s of another row (%s) is not known, since that row was judged before this rule was added; replay table %s", field, o.where(), o.sheet.table)
	case packed == "":
		return fmt.Errorf("%s can't be worked out in another row (%s); correct that row", field, o.where())
	default:
		return o.value.UnmarshalBinary([]byte(packed))
	}
}

// A groupColumn is one field in every row of a group.
type groupColumn struct {
	list nicl.Value
	// err is that of the first row that lacks the value, and lacking holds all such rows, in order.
	err     error
	lacking []listing.Place
}

func (e *evaluator) groupValues(c *rowCall, s *seat) (nicl.Value, error) {
	if s.group.isTooLarge() {
		return nicl.Value{}, fmt.Errorf("table %s has more rows%s than the limit of 10,000 for GROUP; add a key that makes the groups smaller",
			c.tie.sheet.table, e.ofKeys(c))
	}
	column := s.group.column(c)
	if _, lacksOwn := slices.BinarySearchFunc(column.lacking, s.own.Place, listing.Place.Compare); lacksOwn {
		return nicl.Value{}, nicl.ErrUnavailable // The field reports it.
	}
	// With a row left out, a total of the others would pass for the whole.
	return column.list, column.err
}

// column unpacks a field in every row, once.
func (g *group) column(c *rowCall) *groupColumn {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if column := g.columns[c.field]; column != nil {
		return column
	}
	column, values := &groupColumn{}, make([]nicl.Value, len(g.listings))
	for i := range g.listings {
		other, err := readOther(c, &g.listings[i])
		if values[i] = other.value; err == nil {
			continue
		}
		if column.lacking = append(column.lacking, g.listings[i].Place); column.err == nil {
			column.err = err
		}
	}
	if column.err == nil {
		column.list = nicl.SharedList(len(values), values...)
	}
	if g.columns == nil {
		g.columns = map[string]*groupColumn{}
	}
	g.columns[c.field] = column
	return column
}

func (e *evaluator) sampleValue(c *rowCall) (nicl.Value, error) {
	if e.view == nil || !e.complete {
		return nicl.Value{}, nicl.ErrUnavailable
	}
	e.noteAsked(c)
	makers, err := e.nearestMakers(c)
	if len(makers) == 0 || err != nil {
		return nicl.Value{}, err
	}
	if len(makers) == 1 {
		return makers[0].value, nil
	}
	values := make([]nicl.Value, len(makers))
	for i := range makers {
		values[i] = makers[i].value
	}
	return nicl.List(values...), nil
}

// nearestMakers returns the rows that made the nearest samples of the call's class.
func (e *evaluator) nearestMakers(c *rowCall) (makers []otherRow, err error) {
	for _, claim := range e.view.Nearest(c.Class) {
		maker := makerOf(claim, e.sheet.workbook)
		// A class may have makers in several tables, and not all need have the field.
		if maker.sheet != nil && slices.ContainsFunc(maker.sheet.fields, func(f Field) bool { return f.Name == c.field }) {
			if err := maker.readValue(c.field); err != nil {
				return nil, err
			}
		}
		makers = append(makers, maker)
	}
	return makers, nil
}

func makerOf(c *sample.Claim, workbook *Workbook) otherRow {
	return otherRow{
		Content: listing.Content{RecordID: c.RecordID, Upload: c.Upload, Line: c.Line, Start: c.Start, Values: listing.Values(c.Values)},
		sheet:   workbook.Route(Token(c.Product), Token(c.Table)), tag: c.Ref().Tag,
	}
}

// keepSampleValues puts in an accepted row's samples the values that SAMPLE_VALUE reads.
func (e *evaluator) keepSampleValues() {
	a := e.sheet.across
	if a == nil || len(a.sampleValues) == 0 {
		return
	}
	packed := map[string]string{}
	e.view.Keep(func(class string) string {
		if _, done := packed[class]; !done {
			packed[class] = string(e.appendValues(nil, a.sampleValues[class]))
		}
		return packed[class]
	})
}
