package nicl

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/geo"
)

// Options is what a frame is compiled against. The zero value has no reference data.
type Options struct {
	// Functions are the workbook's own, or nil.
	Functions *Functions
	// Files are the frame's scripts in other languages, or nil.
	Files *Files
	// Reference holds the lists and look-up tables, or is nil.
	Reference *Reference
	// ScriptsOnly checks the scripts without asking for the lists, tables,
	// locations and roles that they need. A call that lacks them fails if it is run.
	ScriptsOnly bool
	// Published says that the scripts are already in use. What an earlier release
	// compiled, and this one forbids, is then only a warning.
	Published bool
}

// Reference is the reference data of a workbook, which all its frames share.
// Its zero value is empty. It must not change once a frame is compiled against it.
type Reference struct{ scope eval.Scope }

// AddList adds a list of values. Labels is parallel to codes, or nil.
func (r *Reference) AddList(name string, codes, labels []string) {
	if r.scope.Lists == nil {
		r.scope.Lists = map[string]*eval.CodeList{}
	}
	r.scope.Lists[name] = eval.NewCodeList(codes, labels)
}

// AddTable adds the look-up table that scripts call name. It takes ownership of rows.
func (r *Reference) AddTable(name string, columns []string, rows [][]string) {
	if r.scope.Tables == nil {
		r.scope.Tables = map[string]*eval.Table{}
	}
	r.scope.Tables[name] = eval.NewTable(columns, rows)
}

// AddPolygons adds the polygons of a GeoJSON text, which IN_POLYGON calls name.
func (r *Reference) AddPolygons(name string, geoJSON []byte) error {
	collection, err := geo.Parse(geoJSON)
	if err != nil {
		return err
	}
	if r.scope.Shapes == nil {
		r.scope.Shapes = map[string]*geo.Collection{}
	}
	r.scope.Shapes[name] = collection
	return nil
}

// AddLocationTypes says that the host knows locations, and of which types.
// Without it, a script that needs a location does not compile.
func (r *Reference) AddLocationTypes(types ...string) {
	r.scope.HasLocations = true
	r.scope.LocationTypes = append(r.scope.LocationTypes, types...)
}

func (o Options) scope() *eval.Scope {
	var scope eval.Scope
	if o.Reference != nil {
		scope = o.Reference.scope
	}
	scope.ScriptsOnly, scope.Published = o.ScriptsOnly, o.Published
	return &scope
}
