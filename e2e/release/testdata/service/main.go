// Service prints how a service behind the SDK's middleware answers each token.
package main

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/errand-dev/errand/sdk"
)

func main() {
	client, err := sdk.New(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	service := client.Middleware(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	for _, token := range os.Args[2:] {
		request, answer := httptest.NewRequest("POST", "/?scope=tasks:write", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer "+token)
		service.ServeHTTP(answer, request)
		fmt.Println(answer.Code)
	}
}
