package library

import (
	"cmp"
	"errors"
	"fmt"
	"maps"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/geo"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Mathematics",
		eval.Func{
			Name: "DISTANCE", Implied: eval.Never, Returns: eval.Number,
			Params: params(aNumber("latitude1"), aNumber("longitude1"), aNumber("latitude2"), aNumber("longitude2")),
			Summary: "The metres between two points in decimal degrees, along the WGS 84 ellipsoid, to the millimetre " +
				"(within 0.2% for nearly opposite points of the Earth). A coordinate out of range fails.",
			Examples: examples("DISTANCE(0, 0, 0, 1)", "111319.491"),
			Run:      distance,
		},
	)
	define("Look-ups",
		eval.Func{
			Name: "IN_POLYGON", Implied: eval.Never, Returns: eval.Bool, Uses: eval.UsesTables,
			Params: params(aNumber("latitude"), aNumber("longitude"), aText("file"), anyNumberOf(aText("where"))),
			Summary: "Whether the point is inside a polygon of `reference/file.geojson`, or on its edge; VOID if an argument is blank. " +
				"`where` is the name of a property and a value: then only the features with that value count, and it fails if there are none.",
			Examples: []eval.Example{
				{Script: "IN_POLYGON(68.66, -149.37, 'plots')", Want: "true", Workbook: true},
				{Script: "IN_POLYGON(68.7, -149.37, 'plots', 'plotID', namedLocation)", Want: "false", Workbook: true},
			},
			Prepare: prepareInPolygon,
		},
	)
}

// The prices of geometry.
const (
	distanceSteps = 500
	edgesPerStep  = 8
)

// pointAt reads arguments i and i+1 as a latitude and a longitude.
func pointAt(c eval.Call, i int) (geo.Point, error) {
	point := geo.Point{Latitude: c.Decimal(i).InexactFloat64(), Longitude: c.Decimal(i + 1).InexactFloat64()}
	return point, point.Check()
}

func distance(c eval.Call) (value.Value, error) {
	from, fromErr := pointAt(c, 0)
	to, toErr := pointAt(c, 2)
	if err := cmp.Or(fromErr, toErr, c.Spend(distanceSteps)); err != nil {
		return value.Void, err
	}
	return value.Number(decimal.NewFromFloatWithExponent(geo.Distance(from, to), -3))
}

func prepareInPolygon(s *eval.Site) (eval.Run, error) {
	if len(s.Args) != 3 && len(s.Args) != 5 {
		return nil, errors.New("after the file come the name of a property and its value, or nothing")
	}
	file, _ := s.Constant(2)
	if shapes := s.Scope().Shapes[file.String()]; shapes != nil && len(s.Args) == 5 {
		if property, ok := s.Constant(3); ok && shapes.ByProperty[property.String()] == nil {
			return nil, &eval.ArgError{Index: 3, Err: fmt.Errorf("no polygon has the property %s%s",
				property.Describe(), spell.Hint(property.String(), maps.Keys(shapes.ByProperty)))}
		}
	}
	return onReference(s, 2, eval.SharedPolygons, s.Scope().Polygons, inPolygon)
}

func inPolygon(c eval.Call, shapes *geo.Collection) (value.Value, error) {
	point, err := pointAt(c, 0)
	if err != nil {
		return value.Void, err
	}
	polygons := shapes.All
	if len(c.Args) == 5 {
		if polygons = shapes.ByProperty[c.Text(3)][c.Text(4)]; polygons == nil {
			return value.Void, fmt.Errorf("reference/%s.geojson has no polygon whose %s is %s", c.Text(2), c.Text(3), c.Args[4].Describe())
		}
	}
	for _, polygon := range polygons {
		inside, edges := polygon.Contains(point)
		if err := c.Spend(1 + edges/edgesPerStep); err != nil || inside {
			return value.Bool(inside), err
		}
	}
	return value.Bool(false), nil
}
