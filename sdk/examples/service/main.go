// Service is a second HTTP service, which lets in only those who have a good Errand token.
package main

import (
	"cmp"
	"fmt"
	"log"
	"net/http"
	"os"
	"time"

	"github.com/errand-dev/errand/sdk"
)

func main() {
	client, err := sdk.New(cmp.Or(os.Getenv("ERRAND_URL"), "http://localhost:3000"))
	if err != nil {
		log.Fatal(err)
	}
	server := http.Server{
		Addr:              cmp.Or(os.Getenv("ADDR"), "127.0.0.1:8080"),
		Handler:           client.Middleware(http.HandlerFunc(hello)),
		ReadHeaderTimeout: 10 * time.Second,
	}
	log.Fatal(server.ListenAndServe())
}

func hello(w http.ResponseWriter, r *http.Request) {
	caller, _ := sdk.CallerFrom(r.Context())
	_, _ = fmt.Fprintln(w, "Hello,", caller.UserID)
}
