// Package fulcrum turns Fulcrum's records into stream messages. It routes a record
// to the tables that its form feeds, back-fills those tables from the API, and
// saves the definitions of their forms.
//
// Below it, package webhook takes the records that Fulcrum pushes, and package
// fulcrumapi is the client of the API. The JSON of records and forms is read by
// worksheet/fulcrum, imported here as fulcrumjson.
package fulcrum
