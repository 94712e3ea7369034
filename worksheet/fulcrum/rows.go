package fulcrum

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A Row is one row of a table, taken from a record.
type Row struct {
	// ChildID is "" for the row of a table that names no repeatable. Otherwise
	// it is the child's id, made unique in the record and safe to print.
	ChildID string
	Index   int      // place among the record's rows, from 0
	Family  int      // rows with the same Family are adjacent, and children of one parent
	Cells   []string // by column; a blank is ""
}

// ErrTooLarge is the error of a record whose rows would hold over 32 MiB of cells, as
// when thousands of children each repeat a long text of their parent.
var ErrTooLarge = errors.New("its rows exceed the limit of 32 MiB")

const (
	maxRowsBytes = 32 << 20
	cellBytes    = 4 // counted for a cell beside its text, so that blanks are bounded too
)

// Rows maps the JSON of a record to its rows: one for each child of the table's
// deepest repeatable, and so perhaps none.
func (m *Mapping) Rows(record []byte) ([]Row, error) {
	root, err := m.decode(record)
	if err != nil {
		return nil, err
	}
	b := builder{mapping: m, seen: map[string]int{}}
	if err := b.visit(root, 0, "", make([]string, m.width)); err != nil {
		return nil, err
	}
	return b.rows, nil
}

type builder struct {
	mapping *Mapping
	rows    []Row
	family  int
	bytes   int
	seen    map[string]int // how often each child ID has occurred
}

// visit adds the rows at or below n. It owns cells, which hold what n's ancestors gave.
func (b *builder) visit(n *node, depth int, id string, cells []string) error {
	at := &b.mapping.levels[depth]
	for _, fact := range at.facts {
		n.cells = append(n.cells, cell{fact.column, "its metadata", fact.read(n)})
	}
	for _, c := range n.cells {
		if strings.ContainsRune(c.text, 0) {
			return fmt.Errorf("the record has a NUL character in %s", c.source)
		}
		cells[c.column] = c.text
	}
	if at.repeatable == "" {
		for _, text := range cells {
			b.bytes += cellBytes + len(text)
		}
		if b.bytes > maxRowsBytes {
			return ErrTooLarge
		}
		b.rows = append(b.rows, Row{ChildID: id, Index: len(b.rows), Family: b.family, Cells: cells})
		return nil
	}
	for _, child := range n.children {
		if err := b.visit(child, depth+1, b.identify(child, id), slices.Clone(cells)); err != nil {
			return err
		}
	}
	b.family++
	return nil
}

var plainChildID = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// identify gives a child an ID that no other child of the record has. Children
// written through the API may lack one, and copied children may share one. What
// it makes up holds a dot, which an ID that it keeps never does.
func (b *builder) identify(child *node, parentID string) string {
	id := scalarText(child.metadata["id"])
	if id == "" {
		return joinFilled(".", parentID, "item."+strconv.Itoa(child.index+1))
	}
	if !plainChildID.MatchString(id) {
		sum := sha256.Sum256([]byte(id))
		id = "hash." + hex.EncodeToString(sum[:12])
	}
	b.seen[id]++
	if n := b.seen[id]; n > 1 {
		return id + ".copy" + strconv.Itoa(n)
	}
	return id
}
