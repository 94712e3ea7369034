package nicl

import (
	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/nicl/internal/eval"
)

// Period begins at From and ends just before Until. A zero time leaves that side open.
type Period = period.Period

// History is the scripts of a register through time. A record's start chooses among
// them: the value of the register with [RoleStart], or else of that with [RoleEnd].
// A blank start takes the last version. Where none is in force, the register has no script.
type History struct {
	// Versions are in the order of their periods, which must not overlap.
	Versions []Version
}

// Version is what a register is in one period. Its fields are as those of [Register].
type Version struct {
	Period
	Description   string
	Create, Check string
	List          string
}

// versions returns the register's, which are just one if it has no history.
func (r *Register) versions() []Version {
	if r.History != nil {
		return r.History.Versions
	}
	return []Version{{Description: r.Description, Create: r.Create, Check: r.Check, List: r.List}}
}

// locate finds a stretch of a register's scripts. The compiler counts through the
// versions as if they stood one after another, with one byte between them.
func (r *Register) locate(check bool, start, end int) (p Position) {
	for i, version := range r.versions() {
		source := version.Create
		if check {
			source = version.Check
		}
		p = locate(source, check, start, end)
		if p.Version = i; start <= len(source) {
			break
		}
		start, end = start-len(source)-1, end-len(source)-1
	}
	return p
}

func (h *History) declare() (versions []eval.Version) {
	if h == nil {
		return nil
	}
	for _, version := range h.Versions {
		versions = append(versions, eval.Version(version))
	}
	return versions
}

// InForce returns the index of the version of a register's history that the record's start
// chooses, or -1 if none is in force. It reports false while the start has no value.
func (e *Engine) InForce(slot int) (version int, known bool) { return e.machine.InForce(slot) }

// DateCode makes a code of a list valid only in some periods, for LOV, CODE_NAME and CODES.
// It is called after [Reference.AddList].
func (r *Reference) DateCode(list, code string, periods ...Period) {
	r.scope.Lists[list].Date(code, period.Join(periods...))
}

// DateLocation says that a location has a type in a period. For NAMED_LOCATION_TYPE,
// a location that is dated at all has no type outside its periods.
func (r *Reference) DateLocation(name, locationType string, p Period) {
	if r.scope.DatedPlaces == nil {
		r.scope.DatedPlaces = map[string][]eval.DatedPlace{}
	}
	r.scope.DatedPlaces[name] = append(r.scope.DatedPlaces[name], eval.DatedPlace{Period: p, Type: locationType})
}
