package library

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/soil"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Soils",
		eval.Func{
			Name: "TEXTURENAME", Params: params(aText("codes")), Returns: eval.Text,
			Summary: "A USDA soil texture in words. A hyphen ties a modifier to its class, spaces separate textures, and `SR` (stratified) makes them a range. " +
				"An unknown code fails.",
			Examples: examples("TEXTURENAME('GRV-FSL')", `"very gravelly fine sandy loam"`, "TEXTURENAME('SR- S SIL')", `"stratified sand to silt loam"`),
			Run: func(c eval.Call) (value.Value, error) {
				if err := c.Spend(4 * len(c.Text(0))); err != nil || c.Args[0].IsBlank() {
					return value.Void, err
				}
				name, err := soil.TextureName(c.Text(0))
				return value.Text(name), err
			},
		},
		eval.Func{
			Name: "GEOMORDESC", Params: params(aList("names"), orBlank(aList("ids")), orBlank(aList("existsOn"))), Returns: eval.List,
			Summary:  "Landforms in words, from three equally long lists. A feature whose `existsOn` is the ID of another is joined to it by \"on\".",
			Examples: examples("GEOMORDESC(('terrace', 'dune'), (1, 2), (VOID, 1))", `["dune on terrace"]`),
			Run:      describeFeatures("on"),
		},
		eval.Func{
			Name: "STRUCTPARTS", Params: params(aList("names"), orBlank(aList("ids")), orBlank(aList("partsTo"))), Returns: eval.List,
			Summary:  "Soil structures in words, as `GEOMORDESC` but joined by \"parting to\".",
			Examples: examples("STRUCTPARTS(('weak prismatic', 'fine blocky'), (1, 2), (2, VOID))", `["weak prismatic parting to fine blocky"]`),
			Run:      describeFeatures("parting to"),
		},
	)
}

func describeFeatures(conjunction string) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		features, err := featuresOf(c)
		if err != nil {
			return value.Void, err
		}
		// A phrase is copied at each link, so its bytes are paid for as steps.
		phrases, err := soil.Describe(features, conjunction, func(bytes int) error { return c.Spend(hashingSteps + bytes) })
		if err != nil {
			return value.Void, err
		}
		return textList(c, phrases)
	}
}

func featuresOf(c eval.Call) ([]soil.Feature, error) {
	for column := 1; column <= 2; column++ {
		if !c.Args[column].IsVoid() {
			if err := wantParallel(c, 0, column); err != nil {
				return nil, err
			}
		}
	}
	cell := func(column, i int) string {
		if c.Args[column].IsVoid() {
			return ""
		}
		return strings.TrimSpace(c.Args[column].Items()[i].String())
	}
	var features []soil.Feature
	for i := range c.Args[0].Items() {
		if name := cell(0, i); name != "" {
			features = append(features, soil.Feature{Name: name, ID: cell(1, i), Link: cell(2, i)})
		}
	}
	return features, c.Spend(hashingSteps * len(features))
}
