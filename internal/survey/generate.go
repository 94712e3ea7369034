package survey

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	plots           = 50
	quadrats        = 140
	visits          = 2
	quadratsPerPlot = 2 // that are cut at each visit
	fractionsPerBag = 6
	composites      = 42

	protocol = "MARSH-SOP-0042-r4"
	minute   = "2006-01-02T15:04"
)

var headers = map[string]string{
	Quadrats: "plotID zone vegetated quadratID scoutedDate stakedDate protocol frame siting area crew notes flag",
	Harvests: "plotID access quadratID markedDate cutDate season visit campaign stand bagID bagFate bagBarcode protocol grazed cutBy crew notes flag",
	Biomass: "quadratID campaign bagID bagFate bagBarcode bagState fractionID fractionFate fractionBarcode fraction dryingStart dryingEnd " +
		"weighedDate dryWeight reweighed forChemistry protocol balance weighedBy notes flag",
	Composites: "groundDate campaign fractionIDs fractionFates fractionBarcodes compositeID compositeFate compositeBarcode " +
		"isotopeVialID isotopeVialFate isotopeVialBarcode fibreVialID fibreVialFate fibreVialBarcode " +
		"spareVialID spareVialFate spareVialBarcode spareWeight rinsed groundBy notes flag",
	Fibre: "laboratory arrivalDate runDate fibreVialID fibreVialFate fibreVialBarcode replicate portion fibrePercent ashPercent " +
		"blankCheck standardCheck tray method analyst checker notes flag",
	Isotopes: "laboratory arrivalDate runDate isotopeVialID isotopeVialFate isotopeVialBarcode replicate material acidified " +
		"carbonPercent nitrogenPercent sulfurPercent d13C d15N d34S blankCheck standardCheck driftCheck peakCheck instrument " +
		"tray method analyst checker notes flag",
}

type fraction struct{ name, code string }

// Every bag has live leaves, from which composites are made, and some of the other fractions.
var (
	liveLeaves     = fraction{"Live leaves", "LEF"}
	otherFractions = []fraction{
		{"Live stems", "STM"}, {"Standing dead", "DED"}, {"Flower heads", "FLW"}, {"Succulents", "SUC"},
		{"Rushes", "RSH"}, {"Algae", "ALG"}, {"Wrack", "WRK"},
	}
)

// Generate returns about 1,700 records, all of which the workbook accepts. The
// seed decides their values, and never their number.
func Generate(seed uint64) Survey {
	g := generator{random: rand.New(rand.NewPCG(seed, 0)), survey: Survey{}}
	for name, header := range headers {
		g.survey[name] = &Table{Name: name, Header: strings.Fields(header)}
	}
	for n := range quadrats {
		g.stakeQuadrat(n)
	}
	for visit := 1; visit <= visits; visit++ {
		for plot := 1; plot <= plots; plot++ {
			cut := time.Date(2022, time.Month(7+2*visit), 1+g.random.IntN(14), 0, 0, 0, 0, time.UTC)
			var leaves []string
			for n := range quadratsPerPlot {
				leaves = append(leaves, g.harvest(plot, n, visit, cut))
			}
			if visit == visits && plot <= composites {
				g.grind(plot, cut, leaves[:1+g.random.IntN(len(leaves))])
			}
		}
	}
	return g.survey
}

type generator struct {
	random   *rand.Rand
	survey   Survey
	barcodes int
}

// cells holds a row by column. The columns that it lacks are empty.
type cells map[string]string

func (g *generator) add(name string, values cells) {
	table := g.survey[name]
	row := make([]string, len(table.Header))
	for column, value := range values {
		row[slices.Index(table.Header, column)] = value
	}
	table.Rows = append(table.Rows, row)
}

func (g *generator) oneOf(choices ...string) string { return choices[g.random.IntN(len(choices))] }

// between returns a number with two decimals.
func (g *generator) between(low, high int) string {
	hundredths := 100*low + g.random.IntN(100*(high-low))
	return strconv.FormatFloat(float64(hundredths)/100, 'f', 2, 64)
}

func (g *generator) staff() string { return fmt.Sprintf("staff%02d@example.org", 1+g.random.IntN(20)) }

func (g *generator) barcode() string {
	g.barcodes++
	return fmt.Sprintf("V%011d", g.barcodes)
}

func plotID(plot int) string { return fmt.Sprintf("%s_%03d.marshPlot", Site, plot) }

func quadratID(plot, n int) string { return fmt.Sprintf("%s_%03d_%03d", Site, plot, n+1) }

func daysAfter(day time.Time, days int) string { return day.AddDate(0, 0, days).Format(time.DateOnly) }

// stakeQuadrat deals the quadrats out to the plots. Some of those that are never cut are bare.
func (g *generator) stakeQuadrat(n int) {
	plot, nth := 1+n%plots, n/plots
	day := daysAfter(time.Date(2019, time.March, 1, 0, 0, 0, 0, time.UTC), g.random.IntN(900))
	row := cells{
		"plotID": plotID(plot), "zone": g.oneOf("creek bank", "low marsh", "high marsh", "upland edge"), "vegetated": "no",
		"scoutedDate": day, "stakedDate": day, "protocol": protocol, "crew": g.staff(),
	}
	if nth < quadratsPerPlot || g.random.IntN(2) == 0 {
		row["vegetated"], row["quadratID"] = "yes", quadratID(plot, nth)
		row["frame"], row["siting"], row["area"] = g.oneOf("fixed", "portable"), g.oneOf("random", "chosen"), g.oneOf("0.25", "0.5", "1")
	}
	g.add(Quadrats, row)
}

// harvest cuts a quadrat and weighs its fractions. It returns the tag of the live leaves.
func (g *generator) harvest(plot, n, visit int, cut time.Time) string {
	quadrat, campaign := quadratID(plot, n), fmt.Sprintf("%d-%s-%02d", cut.Year(), Site, visit)
	bag := fmt.Sprintf("%s%s%03d%03d.%s", tagPrefix, Site, plot, n+1, cut.Format("20060102"))
	g.add(Harvests, cells{
		"plotID": plotID(plot), "access": "open", "quadratID": quadrat, "markedDate": daysAfter(cut, -40-g.random.IntN(10)),
		"cutDate": daysAfter(cut, 0), "campaign": campaign, "bagID": bag, "protocol": protocol, "grazed": g.oneOf("yes", "no"),
		"stand": g.oneOf("Upright and undisturbed since it was marked", "Flattened by the tide, but rooted"),
	})

	fractions := []fraction{liveLeaves}
	for _, i := range g.random.Perm(len(otherFractions))[:fractionsPerBag-1] {
		fractions = append(fractions, otherFractions[i])
	}
	dryingStart := cut.AddDate(0, 0, 1).Add(8*time.Hour + time.Duration(g.random.IntN(600))*time.Minute)
	for _, part := range fractions {
		g.add(Biomass, cells{
			"quadratID": quadrat, "campaign": campaign, "bagID": bag, "fractionID": bag + "." + part.code, "fraction": part.name,
			"dryingStart": dryingStart.Format(minute), "dryingEnd": dryingStart.AddDate(0, 0, 4).Format(minute), "weighedDate": daysAfter(cut, 7),
			"dryWeight": g.between(0, 40), "reweighed": "no", "forChemistry": g.oneOf("yes", "no"), "protocol": protocol,
		})
	}
	return bag + "." + liveLeaves.code
}

// grind makes a composite of a plot's leaves, and has both labs analyse it.
func (g *generator) grind(plot int, cut time.Time, leaves []string) {
	composite := fmt.Sprintf("%s%s%03d.%s.%s", tagPrefix, Site, plot, cut.Format("20060102"), liveLeaves.code)
	isotopeVial, isotopeBarcode := composite+".ISO", g.barcode()
	fibreVial, fibreBarcode := composite+".FIB", g.barcode()
	row := cells{
		"groundDate": daysAfter(cut, 10), "fractionIDs": strings.Join(leaves, "|"), "compositeID": composite, "rinsed": "yes", "groundBy": g.staff(),
		"isotopeVialID": isotopeVial, "isotopeVialFate": "stored", "isotopeVialBarcode": isotopeBarcode,
		"fibreVialID": fibreVial, "fibreVialFate": "stored", "fibreVialBarcode": fibreBarcode,
	}
	if g.random.IntN(3) > 0 {
		row["spareVialID"], row["spareVialFate"], row["spareVialBarcode"] = composite+".SPARE", "stored", g.barcode()
		row["spareWeight"] = g.between(1, 20)
	}
	g.add(Composites, row)

	g.add(Fibre, cells{
		"laboratory": "Forage Laboratory", "runDate": daysAfter(cut, 90), "fibreVialID": fibreVial, "fibreVialBarcode": fibreBarcode,
		"replicate": "1", "portion": g.between(1, 2), "fibrePercent": g.between(30, 70), "ashPercent": g.between(5, 20),
		"blankCheck": "ok", "standardCheck": "ok", "method": "Detergent fibre", "analyst": g.staff(), "checker": g.staff(),
	})
	g.add(Isotopes, cells{
		"laboratory": "Coastal Isotope Laboratory", "runDate": daysAfter(cut, 130), "isotopeVialID": isotopeVial, "isotopeVialBarcode": isotopeBarcode,
		"replicate": "1", "material": "plant", "acidified": "no",
		"carbonPercent": g.between(35, 48), "nitrogenPercent": g.between(1, 3), "sulfurPercent": g.between(1, 2),
		"d13C": g.between(-28, -12), "d15N": g.between(2, 9), "d34S": g.between(-8, 18),
		"blankCheck": "ok", "standardCheck": "ok", "driftCheck": "ok", "peakCheck": g.oneOf("ok", "ok", "low"),
		"instrument": "Elemental analyser with a carousel of 50 tin capsules, coupled by continuous flow to an isotope-ratio mass spectrometer",
		"method":     "Combustion, with C, N and S from one capsule", "analyst": g.staff(), "checker": g.staff(),
	})
}
