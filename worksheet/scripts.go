package worksheet

import (
	"errors"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
)

// scriptsDir has a folder for each table with scripts in other languages.
const scriptsDir = "scripts"

// scriptDirs returns the folders that may hold scripts, in a fixed order. Those at
// the wrong depth are among them, so that a misplaced script is reported and not passed over.
func scriptDirs(fsys fs.FS, dir string) ([]string, error) {
	const deepest = 2 // below scriptsDir
	switch info, err := fs.Stat(fsys, dir); {
	case errors.Is(err, fs.ErrNotExist) || err == nil && !info.IsDir():
		return nil, nil
	case err != nil:
		return nil, err
	case strings.Count(dir, "/") == deepest:
		return []string{dir}, nil
	}
	entries, err := fs.ReadDir(fsys, dir)
	dirs := []string{dir}
	for _, entry := range entries {
		if err == nil && !entry.Type().IsRegular() && !strings.HasPrefix(entry.Name(), ".") {
			var below []string
			below, err = scriptDirs(fsys, path.Join(dir, entry.Name()))
			dirs = append(dirs, below...)
		}
	}
	return dirs, err
}

func inScripts(name string) bool { return strings.HasPrefix(name, scriptsDir+"/") }

// isScriptOf reports whether a file is in the folder of a table, which may lack the table's _in.
func isScriptOf(name, table string) bool {
	folder := strings.TrimPrefix(path.Dir(name), scriptsDir+"/")
	return inScripts(name) && path.Dir(name) != scriptsDir && (folder == table || folder+inputSuffix == table)
}

// readScripts gives the table's own options its files.
func (d *draft) readScripts(definitions []*definition) {
	flat := !slices.ContainsFunc(definitions, func(def *definition) bool { return def.cells[columnFulcrumForm]+def.cells[columnFulcrumPath] != "" })
	d.options, d.scripts = d.loader.options, map[string]string{}
	for _, s := range d.loader.workbook.sources {
		if !isScriptOf(s.name, d.table) {
			continue
		}
		text, err := s.text()
		if err != nil {
			d.unreadable(s.name, err)
		} else if d.options.Files, err = d.options.Files.With(s.name, text, d.table, flat); err != nil {
			d.errorf(place{file: s.name}, "%v", err)
		}
		d.scripts[s.name], d.files = text, append(d.files, path.Base(s.name))
	}
}

// placeOfDiagnostic returns where a diagnostic points: into a cell, or into a file.
func (d *draft) placeOfDiagnostic(diagnostic nicl.Diagnostic) place {
	if diagnostic.File == "" {
		return d.definitions[diagnostic.Register].inScript(diagnostic.Position)
	}
	return place{file: diagnostic.File, table: d.table, text: d.scripts[diagnostic.File], offset: diagnostic.Offset}
}

// checkScriptsHaveTables refuses a script that would never run.
func (l *loader) checkScriptsHaveTables(drafts []*draft) {
	var tables []string
	for _, d := range drafts {
		tables = append(tables, d.table)
	}
	for _, s := range l.workbook.sources {
		switch {
		case !inScripts(s.name) || slices.ContainsFunc(tables, func(table string) bool { return isScriptOf(s.name, table) }):
		case strings.Count(s.name, "/") != 2:
			l.errorf(place{file: s.name}, "a script belongs in the folder of its table: %s/TABLE/%s", scriptsDir, path.Base(s.name))
		default:
			folder := path.Base(path.Dir(s.name))
			l.errorf(place{file: s.name}, "the workbook has no table %s%s", folder, spell.Hint(folder, slices.Values(tables)))
		}
	}
}
