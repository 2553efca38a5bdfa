// Prints the verdict of the kstatus library, as JSON, on the object that standard input holds.
package main

import (
	"encoding/json"
	"io"
	"log"
	"os"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/cli-utils/pkg/kstatus/status"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	object := &unstructured.Unstructured{}
	if err := object.UnmarshalJSON(must(io.ReadAll(os.Stdin))); err != nil {
		log.Fatal(err)
	}
	result := must(status.Compute(object))
	verdict := map[string]string{"status": result.Status.String(), "message": result.Message}
	must(os.Stdout.Write(must(json.Marshal(verdict))))
}
