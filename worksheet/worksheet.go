package worksheet

import (
	"slices"
	"sync"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// A Worksheet is the compiled fields of one product and table.
type Worksheet struct {
	workbook       *Workbook
	product, table string
	files          []string // that define its fields
	fields         []Field
	slots          map[string]int // of each field's name
	headers        map[string]int // of each folded header, or -1 if two fields have it

	frame      func() *nicl.Frame
	digest     func() string
	codecs     []codec // for each field
	evaluators sync.Pool

	start, end, location int // the slots of these roles, or -1
	key                  *key
	samples              *samples
	across               *across // nil if it has nothing to do with other rows

	periods map[int][]fieldPeriod // of each dated field, by slot

	losses []loss // of the fields whose create scripts may throw a cell away

	idleUIDs []int // the slots of the UIDs that only the values show
	judgesID bool

	form    string
	mapping *fulcrum.Mapping
}

// Product returns the product's ID, without NEON.DOM.SITE.
func (s *Worksheet) Product() string { return s.product }

// Table returns the table's name as the workbook spells it.
func (s *Worksheet) Table() string { return s.table }

// String returns PRODUCT/TABLE, which [Workbook.Find] always finds.
func (s *Worksheet) String() string {
	if s.product == "" {
		return s.table
	}
	return s.product + "/" + s.table
}

// FulcrumForm returns the ID of the form that feeds the table, or "".
func (s *Worksheet) FulcrumForm() string { return s.form }

// Fields returns the fields in the worksheet's order. The slices inside them are
// the workbook's, and must not be changed.
func (s *Worksheet) Fields() []Field { return slices.Clone(s.fields) }

// MakesSamples reports whether the rows can make samples.
func (s *Worksheet) MakesSamples() bool {
	return s.samples != nil && slices.ContainsFunc(s.samples.fields, func(f sampleField) bool { return !f.needs() })
}

// MayNeed reports whether an EXISTS field can name a sample that maker's rows make.
func (s *Worksheet) MayNeed(maker *Worksheet) bool {
	if s.samples == nil || maker.samples == nil {
		return false
	}
	return slices.ContainsFunc(s.samples.fields, func(need sampleField) bool {
		return need.needs() && slices.ContainsFunc(maker.samples.fields, func(made sampleField) bool {
			return !made.needs() && (len(need.classes) == 0 || len(made.classes) == 0 || slices.Contains(need.classes, made.classes[0]))
		})
	})
}

// JudgesID reports whether a flat row's ID can have a bearing on its status, failures
// or warnings, or on another row's. If not, a row with OmitValues and without Explain needs no ID.
func (s *Worksheet) JudgesID() bool { return s.judgesID }

func (s *Worksheet) subject() subject { return subject{Token(s.product), Token(s.table)} }
