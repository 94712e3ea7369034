package worksheet

import (
	"io/fs"
	"path"
	"slices"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// Load compiles the workbook at the root of fsys, and returns all its findings,
// by file and line. The workbook is nil if one of them is an error. The error is
// for a file that the system can't read.
func Load(fsys fs.FS) (*Workbook, []Finding, error) {
	sources, err := readSources(fsys)
	if err != nil {
		return nil, nil, err
	}
	workbook, findings := newLoader(sources).load()
	return workbook, findings, nil
}

func (l *loader) load() (*Workbook, []Finding) {
	sources := l.workbook.sources
	var definitions []*definition
	for _, s := range sources {
		switch dir := path.Dir(s.name); {
		case isPolygons(s) || inScripts(s.name):
		case dir == referenceDir:
			l.readReference(s)
		case dir == formsDir:
			l.readForm(s)
		case s.name == functionsFile:
			l.readFunctions(s)
		default:
			definitions = append(definitions, l.readDefinitions(s)...)
		}
	}
	if len(definitions) == 0 && !slices.ContainsFunc(l.list, isError) {
		l.errorf(place{file: "."}, "the folder has no worksheet: no .csv or .xlsx file with a row for each field")
	}
	l.readPolygons(definitions)
	var drafts []*draft
	for _, group := range groupDefinitions(definitions) {
		d := l.compile(group)
		drafts = append(drafts, d)
		l.register(d)
	}
	l.checkScriptsHaveTables(drafts)
	l.checkClasses(drafts)
	l.linkRows(drafts)

	findings := l.sorted()
	if slices.ContainsFunc(findings, isError) {
		return nil, findings
	}
	l.digestTables(drafts)
	l.workbook.options, l.workbook.mark = l.options, l.edition.mark()
	l.workbook.hash = hashSources(l.workbook.sources, l.workbook.mark)
	return l.workbook, findings
}

// A loader holds what the worksheets of a workbook are compiled against.
type loader struct {
	findings
	edition           edition
	workbook          *Workbook
	options           nicl.Options
	lists             map[string][]string
	datedLists        map[string]bool
	hasDatedLocations bool
	references        map[string]string // the file of each reference table
	forms             map[string]*fulcrum.Form
}

func newLoader(sources []source) *loader {
	return &loader{
		workbook: &Workbook{
			sources: sources, bySubject: map[subject]*Worksheet{}, locations: &locations{},
		},
		options: nicl.Options{Reference: &nicl.Reference{}},
		lists:   map[string][]string{}, datedLists: map[string]bool{}, references: map[string]string{}, forms: map[string]*fulcrum.Form{},
	}
}

func (l *loader) register(d *draft) {
	const longestName = 200
	w, first := l.workbook, d.definitions[0]
	if d.product == "" {
		l.warnf(first.whole(), "the table has no productID, so its subject is nicl.in._.%s", Token(d.table))
	}
	if len(d.product) > longestName || len(d.table) > longestName {
		l.errorf(first.whole(), "a productID or a table's name may have at most %d bytes", longestName)
	}
	if other := w.bySubject[d.subject()]; other != nil {
		l.errorf(first.at(columnTable, ""), "%s and %s would share the subject nicl.in.%s.%s; rename one",
			other, d.Worksheet, Token(d.product), Token(d.table))
	}
	w.bySubject[d.subject()], w.worksheets = d.Worksheet, append(w.worksheets, d.Worksheet)
}

func (l *loader) readFunctions(s source) {
	text, err := s.text()
	if err != nil {
		l.unreadable(s.name, err)
		return
	}
	var diagnostics []nicl.Diagnostic
	l.options.Functions, diagnostics = nicl.CompileFunctions(text)
	for _, d := range diagnostics {
		l.diagnosed(place{file: s.name, text: text, offset: d.Offset}, d)
	}
}

func (l *loader) readForm(s source) {
	text, err := s.text()
	if err != nil {
		l.unreadable(s.name, err)
		return
	}
	switch form, err := fulcrum.ParseForm([]byte(text)); {
	case err != nil:
		l.unreadable(s.name, err)
	case l.forms[form.ID] != nil:
		l.errorf(place{file: s.name}, "another file already defines form %s; keep only the newer", form.ID)
	default:
		l.forms[form.ID] = form
	}
}
