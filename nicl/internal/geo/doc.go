// Package geo measures distances on the WGS 84 ellipsoid, and finds points in the
// polygons of GeoJSON. Coordinates are decimal degrees.
package geo
