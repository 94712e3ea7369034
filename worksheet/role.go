package worksheet

import (
	"cmp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
)

// roleNames are in the order of the bits of a Role.
var roleNames = []string{"start", "end", "location", "key", "primary", "pooled"}

// String returns the roles as a worksheet has them, joined by |.
func (r Role) String() string {
	var names []string
	for bit, name := range roleNames {
		if r.Has(1 << bit) {
			names = append(names, name)
		}
	}
	return strings.Join(names, "|")
}

func (d *draft) parseRoles(def *definition) (roles Role) {
	for _, name := range splitList(def.cells[columnRole]) {
		if bit := slices.Index(roleNames, strings.ToLower(name)); bit >= 0 {
			roles |= 1 << bit
			continue
		}
		hint := cmp.Or(spell.Hint(name, slices.Values(roleNames)), "; the roles are "+strings.Join(roleNames, ", ")+", joined by |")
		d.errorf(def.at(columnRole, name), "unknown role %s%s", name, hint)
	}
	return roles
}

func (d *draft) checkRoles() {
	d.start = d.activitySlot(RoleStart, nicl.TypeDateTime)
	d.end = d.activitySlot(RoleEnd, nicl.TypeDateTime)
	d.location = d.activitySlot(RoleLocation, nicl.TypeString)
}

// soleSlot returns the one field with a role, or -1 if none has it.
func (d *draft) soleSlot(role Role) int {
	first := -1
	for slot, field := range d.fields {
		switch {
		case !field.Roles.Has(role):
		case first < 0:
			first = slot
		default:
			d.errorf(d.atRole(slot, role), "only one field may have role %s, and %s has it", role, d.fields[first].Name)
		}
	}
	return first
}

func (d *draft) activitySlot(role Role, want nicl.Type) int {
	slot := d.soleSlot(role)
	if slot < 0 {
		return slot
	}
	if have := d.registers[slot].Type; have != want && have != nicl.Untyped && (have != nicl.TypeDate || want != nicl.TypeDateTime) {
		d.errorf(d.atRole(slot, role), "a field with role %s must have dataType %s, not %s", role, want, have)
	} else if d.codecs[slot].separator != "" && d.fields[slot].List {
		d.errorf(d.atRole(slot, role), "a field with role %s must have one value, but this one is split into a list", role)
	}
	return slot
}

func (d *draft) atRole(slot int, role Role) place {
	return d.definitions[slot].at(columnRole, role.String())
}
