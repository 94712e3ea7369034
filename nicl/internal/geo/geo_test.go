package geo_test

import (
	"math"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/nicl/internal/geo"
)

func at(latitude, longitude float64) geo.Point {
	return geo.Point{Latitude: latitude, Longitude: longitude}
}

func TestDistance(t *testing.T) {
	for name, c := range map[string]struct {
		from, to       geo.Point
		metres, within float64
	}{
		"one point":             {at(42, -72), at(42, -72), 0, 0},
		"a degree of equator":   {at(0, 0), at(0, 1), 111319.491, 0.001},
		"across the date line":  {at(0, 179.5), at(0, -179.5), 111319.491, 0.001},
		"equator to pole":       {at(0, 0), at(90, 0), 10001965.729, 0.001},
		"Flinders to Buninyong": {at(-37.95103341667, 144.42486788889), at(-37.65282113889, 143.92649552778), 54972.271, 0.001},
		"opposite points":       {at(0, 0), at(0, 180), 20003931.459, 1},
		"nearly opposite":       {at(0, 0), at(0.5, 179.7), 19944127.421, 40000},
	} {
		if got := geo.Distance(c.from, c.to); !(math.Abs(got-c.metres) <= c.within) {
			t.Errorf("%s: %.4f m, want %.3f", name, got, c.metres)
		}
	}
}

func TestContains(t *testing.T) {
	triangleWithHole, err := geo.Parse([]byte(`{"type":"MultiPolygon","coordinates":[[[[0,0],[10,0],[0,10],[0,0]],[[1,1],[1,3],[3,3],[3,1],[1,1]]]]}`))
	if err != nil {
		t.Fatal(err)
	}
	for point, want := range map[geo.Point]bool{
		at(4, 4): true, at(6, 6): false, at(2, 2): false, at(0, 0): true, at(3.3, 6.7): true, at(1, 2): true,
		at(3, 0.5): true, at(10, 1): false, at(-1, 1): false,
	} {
		if got, _ := triangleWithHole.All[0].Contains(point); got != want {
			t.Errorf("%v: %t, want %t", point, got, want)
		}
	}
}

func TestBadGeoJSON(t *testing.T) {
	for text, want := range map[string]string{
		`[1]`:                                  "not GeoJSON",
		`{"type":"Point","coordinates":[1,2]}`: "no Polygon",
		`{"type":"Polygon","coordinates":[[1,2]]}`:                   "not those of a Polygon",
		`{"type":"Polygon","coordinates":[[[1,2],[3],[4,5]]]}`:       "lacks",
		`{"type":"Polygon","coordinates":[[[42,-105],[3,4],[4,5]]]}`: "longitude first",
	} {
		if _, err := geo.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}
