// Stream serves chunked application/x-ndjson on the loopback interface, and reads each event as it arrives.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"jsonl"
)

type event struct {
	Step int    `json:"step"`
	Text string `json:"text"`
}

func serve(response http.ResponseWriter, _ *http.Request) {
	response.Header().Set("Content-Type", "application/x-ndjson")
	writer := jsonl.NewWriter(response)
	for step, text := range []string{"one", "at a", "time"} {
		// Each flush sends a chunk.
		if writer.Write(event{step + 1, text}) != nil || writer.Flush() != nil {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func follow(ctx context.Context, url string) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	fmt.Println(response.Header.Get("Content-Type"), response.TransferEncoding)

	reader := jsonl.NewReader(response.Body, jsonl.Name(url))
	defer reader.Close()
	for received, err := range jsonl.Decode[event](ctx, reader) {
		if err != nil {
			return err
		}
		fmt.Println(received.Step, received.Text)
	}
	return nil
}

func main() {
	server := httptest.NewServer(http.HandlerFunc(serve))
	defer server.Close()
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	if err := follow(ctx, server.URL); err != nil {
		log.Fatal(err)
	}
}
