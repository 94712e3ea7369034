package importer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

const (
	locationsTable = "locations"

	domainType, siteType, labType = "DOMAIN", "SITE", "External Lab"
	unknownType                   = "unknown"
)

var locationColumns = []string{"name", "type", "parent", "timeZone"}

// domains has the time zone and the sites of each of NEON's domains. No download tells a zone.
var domains = map[string]struct{ zone, sites string }{
	"D01": {"America/New_York", "BART HARV HOPB"},
	"D02": {"America/New_York", "BLAN LEWI POSE SCBI SERC"},
	"D03": {"America/New_York", "BARC DSNY FLNT JERC OSBS SUGG"},
	"D04": {"America/Puerto_Rico", "CUPE GUAN GUIL LAJA"},
	"D05": {"America/Chicago", "CRAM LIRO STEI TREE UNDE"},
	"D06": {"America/Chicago", "KING KONA KONZ MCDI UKFS"},
	"D07": {"America/New_York", "GRSM LECO MLBS ORNL WALK"},
	"D08": {"America/Chicago", "BLWA DELA LENO MAYF TALL TOMB"},
	"D09": {"America/Chicago", "DCFS NOGP PRLA PRPO WOOD"},
	"D10": {"America/Denver", "ARIK CPER RMNP STER"},
	"D11": {"America/Chicago", "BLUE CLBJ OAES PRIN"},
	"D12": {"America/Denver", "BLDE YELL"},
	"D13": {"America/Denver", "COMO MOAB NIWO WLOU"},
	"D14": {"America/Phoenix", "JORN SRER SYCA"},
	"D15": {"America/Denver", "ONAQ REDB"},
	"D16": {"America/Los_Angeles", "ABBY MART MCRA WREF"},
	"D17": {"America/Los_Angeles", "BIGC SJER SOAP TEAK TECR"},
	"D18": {"America/Anchorage", "BARR OKSR TOOK TOOL"},
	"D19": {"America/Anchorage", "BONA CARI DEJU HEAL"},
	"D20": {"Pacific/Honolulu", "PUUM"},
}

// siteZones has the sites whose zone is not their domain's.
var siteZones = map[string]string{"JORN": "America/Denver", "NOGP": "America/North_Dakota/New_Salem", "UNDE": "America/Menominee"}

func domainOf(site string) string {
	for name, domain := range domains {
		if slices.Contains(strings.Fields(domain.sites), site) {
			return name
		}
	}
	return ""
}

// A placeList is the rows of the table of locations, by name.
type placeList map[string]referenceRow

func (l placeList) add(name, kind, parent, zone string) {
	if known := l[name]; known == nil || known["type"] == unknownType {
		l[name] = referenceRow{"name": name, "type": kind, "parent": parent, "timeZone": zone}
	}
}

func (l placeList) addSite(site, domain string) {
	domain = cmp.Or(domainOf(site), domain)
	l.add(site, siteType, domain, cmp.Or(siteZones[site], domains[domain].zone))
	if domain != "" {
		l.add(domain, domainType, "", domains[domain].zone)
	}
}

// findPlaces fills the table of locations with the domains, sites, named locations and labs of the rows.
func (d *Draft) findPlaces(published []*publishedTable) {
	places := placeList{}
	for _, p := range published {
		for _, site := range sortedKeys(p.sites) {
			places.addSite(site, p.sites[site])
		}
		for header, column := range p.columns {
			if strings.HasSuffix(strings.ToLower(header), "laboratoryname") {
				for lab := range column.values {
					places.add(lab, labType, "", "")
				}
			}
		}
	}
	var all []string
	wanted := map[*publishedTable][]string{}
	for _, t := range d.tables {
		for _, f := range t.fields {
			types := slices.Concat(f.calls("NAMED_LOCATION_TYPE")...)
			all = append(all, types...)
			for _, p := range where(t.published, func(*publishedTable) bool { return slices.Contains(f.roles, "location") }) {
				wanted[p] = where(types, func(kind string) bool { return kind != siteType && kind != domainType && kind != labType })
			}
		}
	}
	for _, p := range published {
		for _, name := range sortedKeys(p.places) {
			site := p.places[name]
			if start := siteCode.FindStringSubmatch(name); start != nil && domainOf(start[1]) != "" {
				site = start[1]
				places.addSite(site, "")
			}
			places.add(name, typeOfPlace(name, wanted[p], all), site, "")
		}
	}
	if len(places) > 0 {
		d.need(locationsTable, locationColumns...)
	}
	for _, name := range sortedKeys(places) {
		d.lookups[locationsTable].rows = append(d.lookups[locationsTable].rows, places[name])
	}
}

var (
	siteCode   = regexp.MustCompile(`^([A-Z]{4})(?:$|[_.])`)
	plotModule = regexp.MustCompile(`^[A-Z]{4}_\d+\.\w+\.([a-z]{3})$`)
)

// typeOfPlace goes by the name, as in HARV_001.basePlot.ltr or BARC.AOS.buoy.c0.
// wanted are the types that the place's own table takes, and all those that any table does.
func typeOfPlace(name string, wanted, all []string) string {
	if len(wanted) == 1 {
		return wanted[0]
	}
	if match := plotModule.FindStringSubmatch(name); match != nil {
		return "OS Plot - " + match[1]
	}
	parts := strings.Split(strings.ToLower(name), ".")
	for _, kind := range slices.Concat(wanted, all) {
		words, isNamedSo := strings.CutSuffix(strings.ToLower(kind), " named location type")
		lacks := func(word string) bool {
			return !slices.ContainsFunc(parts, func(part string) bool { return strings.HasPrefix(part, word) })
		}
		if isNamedSo && !slices.ContainsFunc(strings.Fields(words), lacks) {
			return kind
		}
	}
	return unknownType
}

// notePlaces names the places among those added that a person must complete.
func (d *Draft) notePlaces(added []referenceRow) {
	var zoneless, typeless []string
	for _, place := range added {
		if place["timeZone"] == "" && (place["parent"] == "" || place["type"] == siteType) {
			zoneless = append(zoneless, place["name"])
		}
		if place["type"] == unknownType {
			typeless = append(typeless, place["name"])
		}
	}
	if len(zoneless) > 0 {
		d.todo("Give these places a timeZone in reference/locations.csv. Until then their local times can't be read: %s.", some(zoneless))
	}
	if len(typeless) > 0 {
		d.todo("The names of these places don't tell their type; set it in reference/locations.csv: %s.", some(typeless))
	}
}
