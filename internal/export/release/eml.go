package release

import (
	_ "embed" // for the template
	"encoding/xml"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/worksheet"
)

//go:embed eml.xml.tmpl
var emlText string

var emlTemplate = template.Must(template.New("eml").Funcs(template.FuncMap{
	"xml": func(text string) (string, error) {
		var escaped strings.Builder
		err := xml.EscapeText(&escaped, []byte(text))
		return escaped.String(), err
	},
	"day":        func(t time.Time) string { return t.Format(time.DateOnly) },
	"paragraphs": regexp.MustCompile(`\s*\n\s*\n\s*`).Split,
	"given":      func(p dataset.Party) string { given, _ := p.Names(); return given },
	"family":     func(p dataset.Party) string { _, family := p.Names(); return family },
}).Parse(emlText))

// standardUnits are the commoner of EML's own. Any other is declared as a custom unit.
var standardUnits = strings.Fields(`
	nanometer micrometer millimeter centimeter decimeter meter kilometer inch foot mile
	nanogram microgram milligram gram kilogram tonne pound microliter milliliter liter cubicMeter squareMeter hectare acre
	millisecond second minute hour nominalMinute nominalHour nominalDay nominalWeek nominalYear
	celsius fahrenheit kelvin degree radian number dimensionless percent permil
	pascal hectopascal kilopascal megapascal millibar bar hertz volt millivolt watt joule newton mole
	metersPerSecond kilometersPerHour litersPerSecond cubicMetersPerSecond siemensPerCentimeter siemensPerMeter
	gramsPerLiter milligramsPerLiter microgramsPerLiter gramsPerGram gramsPerSquareMeter gramsPerCubicCentimeter`)

type emlDocument struct {
	*Release
	About       dataset.Dataset
	Title       string
	DataTables  []*dataTable
	First, Last time.Time
	// CustomUnits has an identifier for each unit.
	CustomUnits map[string]string
}

func (b *builder) writeEML(w io.Writer) error {
	d := emlDocument{Release: b.Release, About: b.about, Title: b.title(), DataTables: b.tables}
	// EML can't do without a creator and a contact.
	if len(d.About.Creators) == 0 {
		d.About.Creators = []dataset.Party{{Organization: "Not given"}}
	}
	if d.About.Contact == (dataset.Party{}) {
		d.About.Contact = d.About.Creators[0]
	}
	d.CustomUnits = customUnits(b.tables)
	for _, t := range b.tables {
		if !t.First.IsZero() && (d.First.IsZero() || t.First.Before(d.First)) {
			d.First = t.First
		}
		if t.Last.After(d.Last) {
			d.Last = t.Last
		}
	}
	return emlTemplate.Execute(w, d)
}

// customUnits gives each unit that EML lacks an identifier of its own, such as mg_L for mg/L.
func customUnits(tables []*dataTable) map[string]string {
	ids, taken := map[string]string{}, map[string]bool{}
	for _, t := range tables {
		for _, c := range t.Columns {
			if !c.CellKind().IsNumber() || c.Units == "" || ids[c.Units] != "" || slices.Contains(standardUnits, c.Units) {
				continue
			}
			id := worksheet.Token(c.Units)
			for taken[id] {
				id += "_"
			}
			ids[c.Units], taken[id] = id, true
		}
	}
	return ids
}
