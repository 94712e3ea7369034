package geo

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/niclstream/niclstream/internal/digest"
)

// A Collection is the polygons of one GeoJSON text.
type Collection struct {
	All []*Polygon
	// ByProperty has the polygons of the features with each value of each property.
	// A feature's own id counts as the property id.
	ByProperty map[string]map[string][]*Polygon
	// Digest is that of the text.
	Digest string
}

// object is any object of GeoJSON.
type object struct {
	Type                 string
	Features, Geometries []object
	Geometry             *object
	ID                   json.RawMessage
	Properties           map[string]json.RawMessage
	Coordinates          json.RawMessage
}

// Parse reads a collection of features, a feature or a geometry. It passes over points and lines.
func Parse(text []byte) (*Collection, error) {
	var root object
	if err := json.Unmarshal(text, &root); err != nil {
		return nil, fmt.Errorf("it is not GeoJSON: %w", err)
	}
	features := root.Features
	if root.Type != "FeatureCollection" {
		features = []object{root}
	}
	c := &Collection{ByProperty: map[string]map[string][]*Polygon{}, Digest: digest.Of(string(text))}
	for i, feature := range features {
		polygons, err := feature.polygons()
		if err != nil {
			return nil, fmt.Errorf("feature %d: %w", i+1, err)
		}
		c.All = append(c.All, polygons...)
		for name, raw := range feature.Properties {
			c.index(name, raw, polygons)
		}
		if feature.Properties["id"] == nil {
			c.index("id", feature.ID, polygons)
		}
	}
	if len(c.All) == 0 {
		return nil, errors.New("it has no Polygon or MultiPolygon")
	}
	return c, nil
}

func (c *Collection) index(property string, raw json.RawMessage, polygons []*Polygon) {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		// GIS programs write a whole number of a column of reals as 7.0.
		text = strings.TrimSuffix(string(raw), ".0")
	}
	if text == "" || len(polygons) == 0 {
		return
	}
	if c.ByProperty[property] == nil {
		c.ByProperty[property] = map[string][]*Polygon{}
	}
	c.ByProperty[property][text] = append(c.ByProperty[property][text], polygons...)
}

func (o *object) polygons() (polygons []*Polygon, err error) {
	parts, shapes := o.Geometries, [][][][]float64{}
	switch o.Type {
	case "Feature":
		if o.Geometry != nil {
			parts = []object{*o.Geometry}
		}
	case "Polygon":
		shapes = append(shapes, nil)
		err = json.Unmarshal(o.Coordinates, &shapes[0])
	case "MultiPolygon":
		err = json.Unmarshal(o.Coordinates, &shapes)
	case "GeometryCollection", "Point", "MultiPoint", "LineString", "MultiLineString":
	default:
		return nil, fmt.Errorf("GeoJSON has no type %.40q", o.Type)
	}
	if err != nil {
		return nil, fmt.Errorf("its coordinates are not those of a %s", o.Type)
	}
	for _, part := range parts {
		inner, err := part.polygons()
		if err != nil {
			return nil, err
		}
		polygons = append(polygons, inner...)
	}
	for _, shape := range shapes {
		rings, err := readRings(shape)
		if err != nil {
			return nil, err
		}
		if len(rings) > 0 {
			polygons = append(polygons, newPolygon(rings))
		}
	}
	return polygons, nil
}

func readRings(shape [][][]float64) ([][]Point, error) {
	rings := make([][]Point, len(shape))
	for i, positions := range shape {
		if len(positions) < 3 {
			return nil, errors.New("a ring has fewer than three corners")
		}
		for _, position := range positions {
			if len(position) < 2 {
				return nil, errors.New("a position lacks its longitude or latitude")
			}
			corner := Point{Latitude: position[1], Longitude: position[0]}
			if err := corner.Check(); err != nil {
				return nil, fmt.Errorf("%w; GeoJSON has degrees of WGS 84, longitude first", err)
			}
			rings[i] = append(rings[i], corner)
		}
	}
	return rings, nil
}
