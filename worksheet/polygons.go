package worksheet

import (
	"path"
	"slices"
	"strings"
)

const polygonsExtension = ".geojson"

func isPolygons(s source) bool { return extension(s.name) == polygonsExtension }

// readPolygons reads the GeoJSON files, if a script can ask for them. Otherwise
// they are no part of the workbook, so that a map kept beside the rules changes no hash.
func (l *loader) readPolygons(definitions []*definition) {
	const function = "IN_POLYGON"
	w := l.workbook
	inField := slices.ContainsFunc(definitions, func(d *definition) bool {
		return strings.Contains(d.cells[columnCreate], function) || strings.Contains(d.cells[columnCheck], function)
	})
	inFunction := slices.ContainsFunc(w.sources, func(s source) bool {
		if s.name != functionsFile {
			return false
		}
		text, _ := s.text() // readFunctions has reported the error
		return strings.Contains(text, function)
	})
	if !inField && !inFunction {
		w.sources = slices.DeleteFunc(w.sources, isPolygons)
	}
	for _, s := range w.sources {
		if !isPolygons(s) {
			continue
		}
		text, err := s.text()
		if err == nil {
			err = l.options.Reference.AddPolygons(strings.TrimSuffix(path.Base(s.name), path.Ext(s.name)), []byte(text))
		}
		if err != nil {
			l.unreadable(s.name, err)
		}
	}
}
