// Submits an instance, waits for its plan and releases it, through a generated client.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/durationpb"

	pb "kilnplan/v1"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	client := pb.NewSchedulerServiceClient(must(grpc.Dial(os.Args[1], grpc.WithInsecure())))

	// Alone, A ends at 2 and B at 8. Together they would both end at 6, which sums to more.
	instance := &pb.Instance{
		Machines: []*pb.Machine{{Id: "oven"}},
		Jobs: []*pb.Job{
			{Id: "A", ProcessingTime: proto.Float64(2)},
			{Id: "B", ProcessingTime: proto.Float64(6)},
		},
	}
	id := must(client.SubmitInstance(ctx, &pb.SubmitInstanceRequest{Instance: instance})).Schedule.Id
	wait := &pb.GetScheduleRequest{Id: id, Wait: durationpb.New(30 * time.Second)}
	if plan := must(client.GetSchedule(ctx, wait)).Schedule.Solution; plan.GetObjectiveValue() != 10 {
		log.Fatalf("the plan is %v, and its value should be 10", plan)
	}
	release := must(client.ReleaseSchedule(ctx, &pb.ReleaseScheduleRequest{Id: id})).Release
	fmt.Println("released", release.ScheduleId)
}
