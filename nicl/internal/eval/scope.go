package eval

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/geo"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Role is what a register tells about the activity.
type Role uint8

// The roles.
const (
	RoleStart Role = 1 << iota
	RoleEnd
	RoleLocation
)

// Declaration is a register as its worksheet declares it.
type Declaration struct {
	Name          string
	Description   string
	Type          value.Type
	Create, Check string
	// List names its list of values; "*" leaves it unchecked.
	List        string
	Role        Role
	FindsSample bool
	// Versions, if there are any, take the place of Create, Check and List.
	Versions []Version
}

// Scope is the reference data that a frame is compiled against.
type Scope struct {
	// ScriptsOnly says that none is at hand, and that its absence is no error.
	ScriptsOnly bool
	// Published says that the scripts are in use, and must compile if an earlier release compiled them.
	Published bool
	// NoShortcuts compiles every call and comparison onto its general path. Tests
	// use it to show that the shortcuts change no result.
	NoShortcuts  bool
	Lists        map[string]*CodeList
	Tables       map[string]*Table
	Shapes       map[string]*geo.Collection
	HasLocations bool
	// LocationTypes are the types that the locations have, if they are known.
	LocationTypes []string
	// DatedPlaces has the locations that are valid only in some periods, by name.
	DatedPlaces map[string][]DatedPlace
	// Reach is set while a frame is compiled, and gathers what its scripts can read.
	Reach *Reach
}

// List finds a list of values by name.
func (s *Scope) List(name string) (*CodeList, error) {
	if list := s.Lists[name]; list != nil {
		return list, nil
	}
	return nil, fmt.Errorf("reference/lovs.csv has no list %s%s", value.Text(name).Describe(), spell.Hint(name, maps.Keys(s.Lists)))
}

// Table finds a look-up table by name.
func (s *Scope) Table(name string) (*Table, error) {
	if table := s.Tables[name]; table != nil {
		return table, nil
	}
	return nil, fmt.Errorf("the workbook has no reference/%s.csv%s", value.Printable(name, 80), spell.Hint(name, maps.Keys(s.Tables)))
}

// Polygons finds a file of polygons by name.
func (s *Scope) Polygons(name string) (*geo.Collection, error) {
	if shapes := s.Shapes[name]; shapes != nil {
		return shapes, nil
	}
	return nil, fmt.Errorf("the workbook has no reference/%s.geojson%s", value.Printable(name, 80), spell.Hint(name, maps.Keys(s.Shapes)))
}

// CodeList is a list of values: codes in their order, each with an optional label.
type CodeList struct {
	Codes, Labels []string
	// Valid is nil unless some code is dated. It has the periods of each code, or nil for one that is always valid.
	Valid    []period.Set
	index    map[string]int
	composed map[string]int // only the codes that composing changes

	codesDigest, digest func() string
}

// NewCodeList makes a list. Labels is parallel to codes, or shorter.
func NewCodeList(codes, labels []string) *CodeList {
	list := &CodeList{Codes: slices.Clone(codes), Labels: make([]string, len(codes)), index: make(map[string]int, len(codes))}
	copy(list.Labels, labels)
	list.codesDigest, list.digest = sync.OnceValue(list.sumCodes), sync.OnceValue(list.sum)
	for i, code := range slices.Backward(list.Codes) {
		list.index[code] = i
		if composed := value.Composed(code); composed != code {
			if list.composed == nil {
				list.composed = map[string]int{}
			}
			list.composed[composed] = i
		}
	}
	return list
}

// Index returns the position of a code from 0, or -1. An accent matches whether
// it is part of its letter or a character of its own.
func (l *CodeList) Index(code string) int {
	if i := l.exactIndex(code); i >= 0 {
		return i
	}
	code = value.Composed(code)
	if i, ok := l.composed[code]; ok {
		return i
	}
	return l.exactIndex(code)
}

func (l *CodeList) exactIndex(code string) int {
	// Comparing a few strings, most of another length, beats hashing one.
	if len(l.Codes) <= 12 {
		return slices.Index(l.Codes, code)
	}
	if i, ok := l.index[code]; ok {
		return i
	}
	return -1
}

// Table is a look-up table. It indexes a column when that is first searched.
type Table struct {
	Columns []string
	Rows    [][]string
	indexes []func() map[string][]int
	digest  func() string
}

// NewTable makes a table, which takes ownership of rows. A short row ends in empty cells.
func NewTable(columns []string, rows [][]string) *Table {
	t := &Table{Columns: slices.Clone(columns), Rows: rows}
	t.digest = sync.OnceValue(t.sum)
	for column := range columns {
		t.indexes = append(t.indexes, sync.OnceValue(func() map[string][]int {
			index := make(map[string][]int, len(rows))
			for row := range rows {
				cell := t.Cell(row, column)
				index[cell] = append(index[cell], row)
			}
			return index
		}))
	}
	return t
}

// Column finds a column by name.
func (t *Table) Column(name string) (int, error) {
	if i := slices.Index(t.Columns, name); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("the table has no column %s%s", value.Text(name).Describe(), spell.Hint(name, slices.Values(t.Columns)))
}

// Cell returns the text of one cell.
func (t *Table) Cell(row, column int) string {
	if column >= len(t.Rows[row]) {
		return ""
	}
	return t.Rows[row][column]
}

// MostSuggested bounds the values that are searched for one near a mistyped one.
const MostSuggested = 5000

// Distinct returns the different cells of a column in no order, or nil if there are more than MostSuggested.
func (t *Table) Distinct(column int) []string {
	if index := t.indexes[column](); len(index) <= MostSuggested {
		return slices.Collect(maps.Keys(index))
	}
	return nil
}

// Find returns the rows that hold text in a column. The caller must not change them.
func (t *Table) Find(column int, text string) []int { return t.indexes[column]()[text] }
