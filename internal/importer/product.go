package importer

import (
	"cmp"
	"path"
	"regexp"
)

var (
	productCode   = regexp.MustCompile(`DP\d\.(\d{5})\.(\d{3})`)
	productNumber = regexp.MustCompile(`_(\d{5})(?:\D|$)`)
	// stackingFolder is where NEON's own tools for R and Python put a download.
	stackingFolder = regexp.MustCompile(`filesToStack(\d{5})`)
)

// productOf reads the Level 0 product from a file's name, or else from the other names of the download.
func productOf(file inputFile, files []inputFile) string {
	number := ""
	if match := productNumber.FindStringSubmatch(path.Base(file.name)); match != nil {
		number = match[1]
	}
	names := []string{path.Base(file.name), file.name}
	for _, other := range files {
		names = append(names, other.name)
	}
	for _, name := range names {
		if match := productCode.FindStringSubmatch(name); match != nil && cmp.Or(number, match[1]) == match[1] {
			return "DP0." + match[1] + "." + match[2]
		}
	}
	for _, name := range names {
		if match := productNumber.FindStringSubmatch(path.Base(name)); match != nil {
			return "DP0." + match[1] + ".001"
		}
	}
	if match := stackingFolder.FindStringSubmatch(file.name); match != nil {
		return "DP0." + match[1] + ".001"
	}
	return ""
}

// ownTables has a table that tells each product, for old downloads whose names
// have no number. A product stands before those whose tables it borrows.
var ownTables = [][2]string{
	{"mgp_permegapit", "00096"}, {"brd_perpoint", "10003"}, {"bet_fielddata", "10022"}, {"bet_barcoding", "10020"},
	{"hbp_perbout", "10023"}, {"cfc_fieldData", "10026"}, {"ltr_fielddata", "10033"}, {"mos_pathogenresults", "10041"},
	{"mos_trapping", "10043"}, {"spc_perplot", "10047"}, {"phe_statusintensity", "10055"}, {"div_1m2Data", "10058"},
	{"rpt_bloodtesting", "10064"}, {"rpt2_pathogentesting", "10064"}, {"bbc_percore", "10067"}, {"mam_pertrapnight", "10072"},
	{"mam_barcoding", "10076"}, {"tck_pathogenresults", "10092"}, {"tck_collection", "10093"}, {"vst_apparentindividual", "10098"},
	{"sme_microbialBiomass", "10104"}, {"mms_metagenomeSequencing", "10107"}, {"mga_groupAbundances", "10109"}, {"sim_eventData", "10111"},
	{"dsc_fieldData", "20048"}, {"swc_fieldData", "20093"}, {"rea_fieldData", "20190"}, {"sdg_fieldData", "20097"},
	{"fsh_perFish", "20107"}, {"asih2o_externalLabH2OIsotopes", "20206"}, {"zoo_fieldData", "20219"}, {"dep_secchi", "20252"},
}

// productOfTables returns the product that has these tables, or "".
func productOfTables(tables []*table) string {
	for _, own := range ownTables {
		if first(tables, func(t *table) bool { return t.name == own[0] }) != nil {
			return "DP0." + own[1] + ".001"
		}
	}
	return ""
}
