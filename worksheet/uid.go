package worksheet

import (
	"regexp"
	"slices"

	"github.com/niclstream/niclstream/nicl"
)

var uidScript = regexp.MustCompile(`^\s*\[?\s*CREATE_UID\s*\]?\s*$`)

// findIdleUIDs finds the fields that need not be created when no values are
// wanted, and whether anything else comes from a row's ID.
func (d *draft) findIdleUIDs() {
	if !d.compiles {
		return
	}
	d.judgesID = d.MakesSamples()
	for slot, info := range d.info {
		if d.isIdleUID(slot) {
			d.idleUIDs = append(d.idleUIDs, slot)
		} else if (info.Uses|info.CheckUses)&(nicl.UsesUID|nicl.UsesRandom) != 0 {
			d.judgesID = true
		}
	}
}

// isIdleUID reports whether a field is a UID that can't fail, and that nothing reads.
func (d *draft) isIdleUID(slot int) bool {
	register, info := &d.registers[slot], &d.info[slot]
	namesSample := func(f sampleField) bool { return f.slot == slot || f.barcode == slot || f.class == slot }
	return uidScript.MatchString(register.Create) && info.Uses == nicl.UsesUID && len(info.Functions)+len(info.Reads) == 0 &&
		register.Type == nicl.TypeString && register.Check == "" && !info.IsRead && d.fields[slot].Roles == 0 && //nolint:staticcheck // Row.OmitValues is built on it
		(d.samples == nil || !slices.ContainsFunc(d.samples.fields, namesSample))
}
