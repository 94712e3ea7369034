package sketch

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
)

// Keys and links are looked for among so many rows and columns of each table.
const mostHashedRows, mostHashedColumns = 200_000, 16

// chooseHashed picks the columns that could identify a row, those whose headers say so first.
func (t *table) chooseHashed() {
	candidates := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool {
		isMeasured := c.kind == number && (c.whole < c.filled || c.units != "")
		return isMeasured || c.kind == boolean || c.filled == 0 || c.isFreeText()
	})
	slices.SortStableFunc(candidates, identifiersFirst)
	for _, c := range candidates[:min(len(candidates), mostHashedColumns)] {
		c.hashes = make([]uint64, 0, min(t.rows, mostHashedRows))
	}
}

func identifiersFirst(a, b *column) int { return count(b.isIdentifier()) - count(a.isIdentifier()) }

// distinct returns the hashes of a column's values in order, and whether none came twice.
func (c *column) distinct() (hashes []uint64, unique bool) {
	all := slices.DeleteFunc(slices.Clone(c.hashes), func(hash uint64) bool { return hash == 0 })
	slices.Sort(all)
	hashes = slices.Compact(all)
	return hashes, len(hashes) == len(all) && len(all) > 1
}

// findLinks finds the columns whose values name the rows of another table.
func (d *draft) findLinks() {
	for _, parent := range d.tables {
		for _, target := range parent.columns {
			own, unique := target.distinct()
			if !unique || parent.rows > mostHashedRows || target.linksTo != nil || target.kind.isDate() {
				continue
			}
			for _, child := range d.tables {
				if child != parent && !child.isLinked(parent) && !parent.isLinked(child) {
					d.link(child, parent, target, own)
				}
			}
		}
	}
}

func (t *table) hasSheets() bool {
	return slices.ContainsFunc(t.sources, func(s *source) bool { return s.sheet != "" })
}

func (t *table) isLinked(parent *table) bool {
	return slices.ContainsFunc(t.columns, func(c *column) bool { return c.linksTo == parent })
}

// link links the child's column of the target's name, if nine in ten of its values are known.
func (d *draft) link(child, parent *table, target *column, known []uint64) {
	for _, c := range child.columns {
		// The id of the table plots is plot_id elsewhere.
		byTable := strings.EqualFold(target.name, "id") && parent.isNamedBy(c) && !parent.names[strings.ToLower(c.name)]
		isCount := c.kind.isNumber() && !c.isIdentifier()
		if c.linksTo != nil || c.kind != target.kind || isCount || !byTable && !strings.EqualFold(c.name, target.name) {
			continue
		}
		if c.name != fieldName(c.name) || c.isTwin || target.isTwin || strings.EqualFold(c.name, "id") {
			continue
		}
		values, unique := c.distinct()
		found := 0
		for _, hash := range values {
			_, isKnown := slices.BinarySearch(known, hash)
			found += count(isKnown)
		}
		isTheParent := unique && len(values) > len(known)
		if found == 0 || found*10 < len(values)*9 || isTheParent {
			continue
		}
		if byTable {
			target.name = parent.names.claim(c.name) // GROUP needs one name in both tables
		}
		c.name = target.name
		if child.hasSheets() || parent.hasSheets() { // a check reads one sheet, so every row would warn
			d.note("Suggested link: %s.%s names a row of %s. With the sheets saved as files of their own, this check warns if there is none: %s",
				child.name, c.name, parent.name, c.linkCheck(parent))
			return
		}
		c.linksTo = parent
		d.note("%s.%s names a row of %s, and warns if there is none. Check and send the two together.", child.name, c.name, parent.name)
		return
	}
}

// isNamedBy reports whether a header is the table's name and ID, as plot_id is for plots.
func (t *table) isNamedBy(c *column) bool {
	if !c.endsIn("id") || len(c.words) < 2 {
		return false
	}
	thing := strings.Join(c.words[:len(c.words)-1], "")
	return slices.Contains([]string{thing, thing + "s", thing + "es", strings.TrimSuffix(thing, "y") + "ies"}, strings.Join(words(t.name), ""))
}

// findKey looks for the fewest columns that tell the rows apart. Under a wrong key
// one row replaces another, so it sets the role only where next year's file can't
// repeat the values by chance. Any other key is only suggested.
func (d *draft) findKey(t *table) {
	const leastRows = 3
	key := t.smallestKey()
	if t.rows < leastRows || key == nil {
		return
	}
	var names []string
	for _, c := range key {
		names = append(names, c.name)
	}
	if len(key) == 1 && t.rows <= mostHashedRows && d.isSureKey(t, key[0]) {
		key[0].isKey = true
		d.note("%s is the key of %s, so a row that is sent with a known %[1]s replaces the earlier row.", names[0], t.name)
		return
	}
	d.note("Suggested key of %s: %s. If no two rows may ever share that, write key under role; a row that is sent again is then an edit.",
		t.name, strings.Join(names, " + "))
}

func (d *draft) isSureKey(t *table, c *column) bool {
	for _, other := range d.tables {
		if slices.ContainsFunc(other.columns, func(o *column) bool { return o.linksTo == t && o.name == c.name }) {
			return c.linksTo == nil
		}
	}
	numbersTheRows := c.kind == integer && c.least.value <= 1
	namesTheRow := t.isNamedBy(c) || slices.Contains([]string{"id", "uid", "uuid", "recordid"}, strings.Join(c.words, ""))
	return namesTheRow && !numbersTheRows
}

// smallestKey returns up to four columns that are never blank and never all repeat, or nil.
func (t *table) smallestKey() []*column {
	const mostCandidates, mostParts = 8, 4
	candidates := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool {
		// Counts and measurements differ only by chance.
		isCount := c.kind.isNumber() && !c.isIdentifier() && c.datePart() == "" && !c.says("rep", "replicate", "number", "visit", "period")
		return c.hashes == nil || c.present < t.rows || isCount
	})
	slices.SortStableFunc(candidates, identifiersFirst)
	candidates = candidates[:min(len(candidates), mostCandidates)]
	subsets := make([]uint, 1<<len(candidates)-1)
	for i := range subsets {
		subsets[i] = uint(i + 1)
	}
	slices.SortStableFunc(subsets, func(a, b uint) int { return cmp.Compare(bits.OnesCount(a), bits.OnesCount(b)) })
	for _, subset := range subsets {
		var key []*column
		for i, c := range candidates {
			if subset&(1<<i) != 0 {
				key = append(key, c)
			}
		}
		has := func(part string) bool {
			return slices.ContainsFunc(key, func(c *column) bool { return c.datePart() == part })
		}
		splitsDate := t.date != nil && (has("day") && !has("month") || has("month") && !has("year"))
		if len(key) <= mostParts && !splitsDate && neverRepeats(key) {
			return key
		}
	}
	return nil
}

func neverRepeats(columns []*column) bool {
	seen := map[uint64]bool{}
	for row := range columns[0].hashes {
		var hash uint64
		for _, c := range columns {
			hash = bits.RotateLeft64(hash, 21)*3 + c.hashes[row]
		}
		if seen[hash] {
			return false
		}
		seen[hash] = true
	}
	return true
}
