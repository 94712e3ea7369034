package worksheet

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

const maxIDBytes = 200

// A key is how a worksheet identifies its flat rows.
type key struct {
	slots     []int              // by the fields' names, so that moving a row changes no identity
	sources   []bool             // what they read
	frame     func() *nicl.Frame // checks no list, for the same reason
	signature string
}

// unstable lists what a key must not depend on.
var unstable = []struct {
	uses nicl.Uses
	what string
}{
	{nicl.UsesSamples, "samples"}, {nicl.UsesRows, "other rows"}, {nicl.UsesClock, "the time of receipt"}, {nicl.UsesUID, "CREATE_UID"},
	{nicl.UsesRandom, "random values"}, {nicl.UsesTables, "a reference table"},
}

var (
	quotedText = regexp.MustCompile(`'(\\.|[^'\\])*'`)
	siteScript = regexp.MustCompile(`\bSITE\b`)
)

func (d *draft) compileKey() {
	k := &key{}
	names := slices.Sorted(maps.Keys(d.slots))
	for _, name := range names {
		if slot := d.slots[name]; d.fields[slot].Roles.Has(RoleKey) {
			k.slots = append(k.slots, slot)
			d.checkKey(slot)
		}
	}
	if len(k.slots) == 0 || !d.compiles {
		return
	}
	k.sources = d.sourcesOf(k.slots)
	hash := sha256.New()
	registers := slices.Clone(d.registers)
	for _, name := range names {
		slot := d.slots[name]
		if r := &registers[slot]; k.sources[slot] {
			fmt.Fprintf(hash, "%q %t %q %q %q\n", r.Name, slices.Contains(k.slots, slot), r.Type, r.Create, d.info[slot].Functions)
			d.hashReading(hash, slot)
			if r.List != "" {
				r.List = "*"
			}
		}
	}
	k.signature = hex.EncodeToString(hash.Sum(nil)[:8])
	if k.frame = compileOnUse(registers, d.options); slices.Equal(registers, d.registers) || k.frame() == nil {
		k.frame = d.frame // There is no list, or a check reads its labels.
	}
	d.key = k
}

// hashReading adds what changes the reading of a key's cell, and nothing for a plain one.
func (d *draft) hashReading(hash io.Writer, slot int) {
	if missing := d.fields[slot].MissingValues; missing != nil {
		fmt.Fprintf(hash, "missing %q\n", slices.Sorted(slices.Values(missing)))
	}
	if of := d.codecs[slot].qualifies; of >= 0 {
		fmt.Fprintf(hash, "qualifier of %q\n", d.fields[of].Name)
	}
	if d.fields[slot].qualified {
		fmt.Fprintln(hash, "qualified")
	}
}

func (d *draft) checkKey(slot int) {
	const message = "a key must come from the row alone, but this one depends on %s"
	for _, u := range unstable {
		if d.info[slot].Uses&u.uses != 0 {
			d.errorf(d.atRole(slot, RoleKey), message, u.what)
			return
		}
	}
	if _, isField := d.slots["SITE"]; isField || d.info[slot].Uses&nicl.UsesLocations == 0 {
		return
	}
	for source, read := range d.sourcesOf([]int{slot}) {
		scripts := d.fields[source].Create + " " + strings.Join(d.info[source].Functions, " ")
		if read && siteScript.MatchString(quotedText.ReplaceAllString(scripts, "")) {
			d.errorf(d.atRole(slot, RoleKey), message, "SITE, which comes from the table of locations")
			return
		}
	}
}

// KeySignature is "" for a table without key fields. Otherwise it changes whenever
// the key of a row could: with the key fields, their types and create scripts,
// and those of the fields that they read.
func (s *Worksheet) KeySignature() string {
	if s.key == nil {
		return ""
	}
	return s.key.signature
}

func (s *Worksheet) describeKey() string {
	if s.key == nil {
		return "none"
	}
	names := make([]string, len(s.key.slots))
	for i, slot := range s.key.slots {
		names[i] = s.fields[slot].Name
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// Key returns the record ID of a flat input in a table with key fields: their
// values in the order of their names, escaped and joined by commas. It reports
// false for any other input, and for one that is unreadable or has a blank key.
//
// So that no reference table can move an identity, every zone is taken as UTC and
// no list is checked. Where a value can't be created, what was typed stands for it.
func (s *Worksheet) Key(in Input) (id string, ok bool) {
	if s.key == nil || !in.isFlat() {
		return "", false
	}
	e := s.evaluator()
	defer e.release()
	e.keyed.in, e.keyed.text = in, ""
	e.row = &e.keyed
	if e.read() != nil {
		return "", false
	}
	engine := s.key.frame().Engine()
	defer engine.Release()
	e.fill(engine, s.key.sources)
	engine.Create(keyHost{e}, s.key.slots...)

	text := make([]byte, 0, maxIDBytes)
	for i, slot := range s.key.slots {
		part := keyText(engine.Value(slot))
		if engine.State(slot) != nicl.Created {
			part = tabular.Trim(e.cell(slot))
		}
		if part == "" {
			return "", false
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = appendEscaped(text, part)
	}
	if len(text) > maxIDBytes {
		sum := sha256.Sum256(text)
		text = hex.AppendEncode(append(text[:maxIDBytes-33], '~'), sum[:16])
	}
	return string(text), true
}

func keyText(v nicl.Value) string {
	switch {
	case v.IsBlank():
		return ""
	case v.Kind() == nicl.KindDate && !v.IsDay():
		return v.Time().UTC().Format(time.RFC3339Nano)
	case v.Len() > 0:
		return string(v.AppendJSON(nil))
	}
	return v.String()
}

// appendEscaped appends text with %XX for each byte that a shell or a URL would
// take for something else.
func appendEscaped(id []byte, text string) []byte {
	for i := range len(text) {
		switch b := text[i]; {
		case 'a' <= b && b <= 'z', 'A' <= b && b <= 'Z', '0' <= b && b <= '9',
			b == '.', b == '_', b == ':', b == '@', b == '-' && len(id) > 0:
			id = append(id, b)
		default:
			id = fmt.Appendf(id, "%%%02X", b)
		}
	}
	return id
}

// A keyHost knows every location, as a place in UTC.
type keyHost struct{ *evaluator }

func (keyHost) Location(string) (nicl.Location, bool) { return nicl.Location{Zone: time.UTC}, true }
