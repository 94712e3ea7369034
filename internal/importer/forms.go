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
	dataNames     map[string]int // how many elements have each, in lower case
}

func (d *Draft) addForm(form *fulcrum.Form, product string, shared map[string]choiceList) {
	name := d.freeTableName(cmp.Or(strings.ToLower(identifier(form.Name)), "form"))
	im := formImport{d, form, shared, cmp.Or(product, name), name + ".csv", map[string]int{}}
	im.countNames(form.Elements)

	record := []input{{field: field{name: "record_id", description: "Fulcrum's ID of the record", dataType: "string", path: "_id"}}}
	if form.Status.Enabled {
		status := form.Status
		status.Key, status.Type = "@status", "ChoiceField"
		record = append(record, input{element: &status, field: field{
			name: freeName(record, cmp.Or(identifier(status.DataName), "status")), description: status.Label,
			dataType: "string", path: "_status",
		}})
	}
	im.addTable(name, "", form.Elements, record, 0)
}

func (im *formImport) countNames(elements []fulcrum.Element) {
	for _, e := range elements {
		im.dataNames[strings.ToLower(e.DataName)]++
		im.dataNames[e.Key]++
		im.countNames(e.Elements)
	}
}

// An input is a field in the making, with the element that it reads, if any.
type input struct {
	field
	element  *fulcrum.Element
	sections []*fulcrum.Element // those around it
}

// addTable drafts the table of one level. It starts with inputs, of which the
// first inherited come from the levels above, whose own tables check them.
func (im *formImport) addTable(name, prefix string, elements []fulcrum.Element, inputs []input, inherited int) {
	var repeatables []*fulcrum.Element
	var gather func(elements []fulcrum.Element, sections []*fulcrum.Element)
	gather = func(elements []fulcrum.Element, sections []*fulcrum.Element) {
		for i := range elements {
			switch e := &elements[i]; e.Type {
			case fulcrum.Label, "ButtonField":
			case fulcrum.Section:
				gather(e.Elements, append(slices.Clone(sections), e))
			case fulcrum.Repeatable:
				repeatables = append(repeatables, e)
			default:
				if len(e.Elements) > 0 {
					im.todo("%s is a %s, whose inner elements are not imported: its cell is JSON.", e.DataName, e.Type)
				}
				inputs = append(inputs, input{element: e, sections: sections, field: field{
					name: freeName(inputs, elementName(e)), description: e.Label,
					dataType: dataTypeOf(e), create: createScript(e), path: prefix + im.step(e),
				}})
			}
		}
	}
	gather(elements, nil)

	t := &table{product: im.product, name: name, file: im.file}
	for i, in := range inputs {
		f := in.field
		if i >= inherited && in.element != nil {
			im.addChecks(t, &f, in, inputs)
		}
		t.fields = append(t.fields, &f)
	}
	t.fields[0].form = im.form.ID
	im.tables = append(im.tables, t)

	for _, e := range repeatables {
		inside := prefix + im.step(e) + "/"
		id := input{field: field{
			name: freeName(inputs, elementName(e)+"_id"), description: "Fulcrum's ID of the child", dataType: "string", path: inside + "_id",
		}}
		im.addTable(im.freeTableName(name+"_"+elementName(e)), inside, e.Elements, append(slices.Clone(inputs), id), len(inputs))
	}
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
