package geo

import (
	"fmt"
	"math"
)

// A Point is a place on the Earth.
type Point struct{ Latitude, Longitude float64 }

// Check returns an error if the point is not in degrees.
func (p Point) Check() error {
	switch {
	case math.Abs(p.Latitude) > 90:
		return fmt.Errorf("the latitude is %v; it must be from -90 to 90", p.Latitude)
	case math.Abs(p.Longitude) > 180:
		return fmt.Errorf("the longitude is %v; it must be from -180 to 180", p.Longitude)
	}
	return nil
}

// The WGS 84 ellipsoid, in metres.
const (
	equatorRadius = 6378137
	flattening    = 1 / 298.257223563
	poleRadius    = equatorRadius * (1 - flattening)
	// meridianRadius is that of a circle as long as a meridian.
	meridianRadius = 6367449.146
)

const radiansPerDegree = math.Pi / 180

// Distance returns the metres along the shortest way between two points, by
// Vincenty's inverse method. That is right to a millimetre, but does not converge
// between nearly opposite points, where a sphere gives the answer within 0.2%.
func Distance(from, to Point) float64 {
	const mostRounds, tolerance = 100, 1e-13
	sinFrom, cosFrom := reducedLatitude(from)
	sinTo, cosTo := reducedLatitude(to)
	apart := math.Remainder(to.Longitude-from.Longitude, 360) * radiansPerDegree
	longitude, onSphere := apart, 0.0
	for round := range mostRounds {
		sinLongitude, cosLongitude := math.Sincos(longitude)
		sinArc := math.Hypot(cosTo*sinLongitude, cosFrom*sinTo-sinFrom*cosTo*cosLongitude)
		cosArc := sinFrom*sinTo + cosFrom*cosTo*cosLongitude
		arc := math.Atan2(sinArc, cosArc)
		if round == 0 {
			onSphere = arc * meridianRadius
		}
		if sinArc == 0 {
			break
		}
		sinAzimuth := cosFrom * cosTo * sinLongitude / sinArc
		cos2Azimuth, cosMiddle := 1-sinAzimuth*sinAzimuth, 0.0
		if cos2Azimuth > 0 {
			cosMiddle = cosArc - 2*sinFrom*sinTo/cos2Azimuth
		}
		c := flattening / 16 * cos2Azimuth * (4 + flattening*(4-3*cos2Azimuth))
		next := apart + (1-c)*flattening*sinAzimuth*(arc+c*sinArc*(cosMiddle+c*cosArc*(2*cosMiddle*cosMiddle-1)))
		if math.Abs(next-longitude) < tolerance {
			return arcLength(arc, cos2Azimuth, cosMiddle)
		}
		longitude = next
	}
	return onSphere
}

func reducedLatitude(p Point) (sin, cos float64) {
	return math.Sincos(math.Atan((1 - flattening) * math.Tan(p.Latitude*radiansPerDegree)))
}

// arcLength turns an arc on the auxiliary sphere into metres on the ellipsoid.
func arcLength(arc, cos2Azimuth, cosMiddle float64) float64 {
	u := cos2Azimuth * (equatorRadius*equatorRadius/(poleRadius*poleRadius) - 1)
	a := 1 + u/16384*(4096+u*(u*(320-175*u)-768))
	b := u / 1024 * (256 + u*(u*(74-47*u)-128))
	sin, cos := math.Sincos(arc)
	square := cosMiddle * cosMiddle
	return poleRadius * a * (arc - b*sin*(cosMiddle+b/4*(cos*(2*square-1)-b/6*cosMiddle*(4*sin*sin-3)*(4*square-3))))
}
