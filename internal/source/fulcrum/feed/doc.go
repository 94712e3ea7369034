// Package feed brings Fulcrum to a workbook: it routes a record to the tables
// that its form feeds, back-fills those tables from the API, and saves the
// definitions of their forms.
package feed
