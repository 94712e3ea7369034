package nicl

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/compile"
	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

// Files are the scripts of one frame that are written in other languages. Each reads
// registers and sets registers. What it sets becomes the register's initial value, to
// which its type and its create script then apply. They are immutable, and nil is none.
type Files struct{ list []compile.File }

// With returns the files and one more, whose name's extension tells its language.
// Its script may call the frame's records by the name table. Flat says that they have no siblings.
func (f *Files) With(name, source, table string, flat bool) (*Files, error) {
	language, misnamed := languageOf(name)
	switch {
	case language == nil:
		return f, fmt.Errorf("%s is in no known language", name)
	case misnamed:
		return f, fmt.Errorf("the name of a file in %s must end in %s", language.Title, language.Extension)
	}
	return &Files{append(slices.Clip(f.all()), compile.File{Name: name, Text: source, Table: table, Flat: flat, Language: language})}, nil
}

// IsScriptFile reports whether a file's name is that of a script in another language, or is likely meant to be.
func IsScriptFile(name string) bool {
	language, _ := languageOf(name)
	return language != nil
}

func languageOf(name string) (language *dialect.Language, misnamed bool) {
	extension := strings.ToLower(path.Ext(name))
	for _, l := range languages {
		if extension == l.Extension || strings.TrimSuffix(extension, "2") == "."+strings.ToLower(l.Title) {
			return l, extension != l.Extension
		}
	}
	return nil, false
}

func (f *Files) all() []compile.File {
	if f == nil {
		return nil
	}
	return f.list
}

// locate returns the position of a diagnostic about one of the files.
func (f *Files) locate(d compile.Diagnostic) Position {
	i := slices.IndexFunc(f.list, func(file compile.File) bool { return file.Name == d.File })
	return locate(f.list[i].Text, false, d.Start, d.End)
}
