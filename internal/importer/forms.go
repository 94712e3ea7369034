package importer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// ChoiceListFolder stands beside form definitions, and holds the choice lists that forms share.
const ChoiceListFolder = "choice_lists"

type choiceList struct {
	ID      string           `json:"id"`
	Name    string           `json:"name"`
	Choices []fulcrum.Choice `json:"choices"`
}

func parseChoiceLists(data []byte) []choiceList {
	var response struct {
		One  *choiceList  `json:"choice_list"`
		Many []choiceList `json:"choice_lists"`
	}
	if json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &response) != nil {
		return nil
	}
	if response.One != nil {
		return []choiceList{*response.One}
	}
	return response.Many
}

// fromForms drafts a table for each form, and one for each of its repeatables.
func fromForms(files []inputFile, product string) (*Draft, error) {
	d := newDraft()
	shared := map[string]choiceList{}
	for _, file := range files {
		for _, list := range parseChoiceLists(file.data) {
			shared[list.ID] = list
		}
	}
	var refused []error
	for _, file := range files {
		if parseChoiceLists(file.data) != nil {
			continue
		}
		form, err := fulcrum.ParseForm(file.data)
		switch {
		case err != nil && fulcrum.IsSaved(file.data):
			err = errors.New("these are records, not a form definition; `publisher fulcrum forms` saves one")
		case err == nil && form.ID == "":
			err = errors.New(`the form has no "id", which its records are routed by`)
		}
		if err != nil {
			refused = append(refused, fmt.Errorf("%s: %w", file.name, err))
			continue
		}
		if path := "forms/" + fileName(form.ID) + ".json"; d.forms[path] == nil {
			d.forms[path] = file.data
			d.addForm(form, product, shared)
		}
	}
	if len(d.forms) == 0 {
		return nil, cmp.Or(errors.Join(refused...), errors.New("there are choice lists, but no form definition"))
	}
	for _, err := range refused {
		d.todo("Left out %v.", err)
	}
	d.todo("Give the roles start, end and location to the fields that place each activity. " +
		"A date is taken as UTC until its parserToCreate is [CONVERT_TO_UTC(namedLocation)].")
	return d, nil
}

// A formImport drafts the tables of one form.
type formImport struct {
	*Draft
	form          *fulcrum.Form
	shared        map[string]choiceList
	product, file string
	dataNames     map[string]int  // how many elements have each, in lower case
	tested        map[string]bool // the keys that conditions name
}

func (d *Draft) addForm(form *fulcrum.Form, product string, shared map[string]choiceList) {
	name := d.freeTableName(cmp.Or(strings.ToLower(identifier(form.Name)), "form"))
	im := formImport{d, form, shared, cmp.Or(product, name), name + ".csv", map[string]int{}, map[string]bool{}}
	im.survey(form.Elements)

	record := []input{{field: field{name: "record_id", description: "Fulcrum's ID of the record", dataType: "string", path: "_id"}}}
	if form.Status.Enabled {
		// The app requires a status whenever the form has one.
		status := fulcrum.Element{Key: "@status", Type: choiceField, Required: true, Choices: form.Status.Choices}
		record = append(record, input{element: &status, field: field{
			name: freeName(record, cmp.Or(identifier(form.Status.DataName), "status")), description: form.Status.Label,
			dataType: "string", path: "_status",
		}})
	}
	im.addTable(level{name: name, elements: form.Elements, inputs: record, needsGeometry: bool(form.GeometryRequired)})
}

// survey counts the names of all elements, and notes which of them a condition tests.
func (im *formImport) survey(elements []fulcrum.Element) {
	for _, e := range elements {
		im.dataNames[strings.ToLower(e.DataName)]++
		im.dataNames[e.Key]++
		for _, condition := range slices.Concat(e.VisibleConditions, e.RequiredConditions) {
			im.tested[condition.FieldKey] = true
		}
		im.survey(e.Elements)
	}
}

// An input is a field in the making, with the element that it reads, if any.
type input struct {
	field
	element *fulcrum.Element
	around  []*fulcrum.Element // the sections and repeatables that hold it, outermost first
}

// A level is the record or a repeatable, and becomes a table.
type level struct {
	name, prefix  string
	elements      []fulcrum.Element
	around        []*fulcrum.Element
	needsGeometry bool
	// inputs are those that the table starts with. The first inherited of them come
	// from the levels above, whose own tables check them.
	inputs    []input
	inherited int
}

// addTable drafts the table of a level, and those of the levels below it.
func (im *formImport) addTable(l level) {
	inputs, repeatables := im.gather(l)
	own := slices.Clone(inputs)
	for _, r := range repeatables {
		if e := r.element; isCounted(e) || im.tested[e.Key] {
			r.field = field{
				name: freeName(own, elementName(e)+"_count"), description: "Number of " + cmp.Or(e.Label, e.DataName),
				dataType: "integer", path: l.prefix + im.step(e) + "/_count",
			}
			own = append(own, r)
		}
	}
	if l.needsGeometry {
		own = append(own, geometryInput(l, own))
	}

	t := &table{product: im.product, name: l.name, file: im.file}
	rules := newConditions(own)
	for i, in := range own {
		f := in.field
		if i >= l.inherited && in.element != nil {
			im.addChecks(t, &f, in, rules)
		}
		t.fields = append(t.fields, &f)
	}
	t.fields[0].form = im.form.ID
	im.tables = append(im.tables, t)

	for _, r := range repeatables {
		e := r.element
		inside := l.prefix + im.step(e) + "/"
		id := input{field: field{
			name: freeName(inputs, elementName(e)+"_id"), description: "Fulcrum's ID of the child", dataType: "string", path: inside + "_id",
		}}
		im.addTable(level{
			name: im.freeTableName(l.name + "_" + elementName(e)), prefix: inside, elements: e.Elements, around: r.withElement(),
			needsGeometry: bool(e.GeometryRequired), inputs: append(slices.Clone(inputs), id), inherited: len(inputs),
		})
	}
}

// gather returns a level's inputs, and its repeatables.
func (im *formImport) gather(l level) (inputs, repeatables []input) {
	inputs = l.inputs
	var visit func(elements []fulcrum.Element, around []*fulcrum.Element)
	visit = func(elements []fulcrum.Element, around []*fulcrum.Element) {
		for i := range elements {
			e := &elements[i]
			switch in := (input{element: e, around: around}); e.Type {
			case fulcrum.Label, "ButtonField":
			case fulcrum.Section:
				visit(e.Elements, in.withElement())
			case fulcrum.Repeatable:
				repeatables = append(repeatables, in)
			default:
				if len(e.Elements) > 0 {
					im.todo("%s is a %s, whose inner elements are not imported: its cell is JSON.", e.DataName, e.Type)
				}
				in.field = field{name: freeName(inputs, elementName(e)), description: e.Label, dataType: dataTypeOf(in), path: l.prefix + im.step(e)}
				im.readAsList(&in)
				inputs = append(inputs, in)
			}
		}
	}
	visit(l.elements, l.around)
	return inputs, repeatables
}

// withElement returns the elements around an input, and its own.
func (in input) withElement() []*fulcrum.Element { return append(slices.Clone(in.around), in.element) }

// geometryInput stands for a location that is required. A record always has a
// latitude with it, and a child a geometry.
func geometryInput(l level, inputs []input) input {
	f := field{name: freeName(inputs, "latitude"), description: "Latitude of the record", dataType: "real", path: "_latitude"}
	if l.prefix != "" {
		f = field{name: freeName(inputs, "geometry"), description: "Location of the child, as GeoJSON", dataType: "string", path: l.prefix + "_geometry"}
	}
	return input{field: f, element: &fulcrum.Element{Required: true}, around: l.around}
}

// step names an element in a path: by its data name, unless only its key is unmistakable.
func (im *formImport) step(e *fulcrum.Element) string {
	if e.DataName != "" && e.DataName == identifier(e.DataName) && im.dataNames[strings.ToLower(e.DataName)] == 1 {
		return e.DataName
	}
	return e.Key
}

var (
	accent          = regexp.MustCompile(`\p{Mn}`)
	notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]+`)
)

// identifier turns text into a name that scripts can use, or "".
func identifier(text string) string {
	text = accent.ReplaceAllString(norm.NFKD.String(text), "")
	name := strings.Trim(notInIdentifier.ReplaceAllString(text, "_"), "_")
	if name == strings.ToUpper(name) {
		name = strings.ToLower(name) // upper case is for Nicl's own words
	}
	if name != "" && name[0] <= '9' {
		return "n" + name
	}
	return name
}

func elementName(e *fulcrum.Element) string {
	return cmp.Or(identifier(e.DataName), identifier("field_"+e.Key))
}

func freeName(inputs []input, name string) string {
	return untaken(name, func(name string) bool {
		return slices.ContainsFunc(inputs, func(in input) bool { return foldName(in.name) == foldName(name) })
	})
}

func (d *Draft) freeTableName(name string) string {
	return untaken(name, func(name string) bool {
		return first(d.tables, func(t *table) bool { return foldName(t.name) == foldName(name) }) != nil
	})
}

func foldName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

func untaken(name string, taken func(string) bool) string {
	free := name
	for n := 2; taken(free); n++ {
		free = fmt.Sprintf("%s_%d", name, n)
	}
	return free
}
