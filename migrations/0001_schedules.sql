-- The tables in `kilnplan` are private and may change. The views in `kilnplan_report` are kept.
--
-- Rows that grow with an instance have no foreign keys: a check for each of a million rows would
-- double the time of a submission. One statement writes or deletes all the rows of a schedule.

-- What was sent, as protobuf. It never changes.
CREATE TABLE kilnplan.submission (
    schedule_id uuid PRIMARY KEY,
    request_id text COLLATE "C",
    digest bytea,
    instance bytea NOT NULL,
    options bytea
);
CREATE UNIQUE INDEX submission_by_request ON kilnplan.submission (request_id)
    WHERE request_id IS NOT NULL;

-- The summary of a schedule, and its entry in the queue.
CREATE TABLE kilnplan.schedule (
    id uuid PRIMARY KEY,
    create_time timestamptz NOT NULL,
    solve_start_time timestamptz,
    finish_time timestamptz,
    lease_end timestamptz,
    -- Rises with every claim and never falls. It fences the writes of a worker.
    claim bigint NOT NULL DEFAULT 0,
    -- Rises with every change that a client can see.
    revision bigint NOT NULL DEFAULT 0,
    attempts integer NOT NULL DEFAULT 0,
    priority integer NOT NULL,
    format_version integer NOT NULL,
    job_count integer NOT NULL,
    machine_count integer NOT NULL,
    -- It is solved in about a millisecond, so several such may share a slot.
    is_quick boolean NOT NULL DEFAULT false,
    cancel_requested boolean NOT NULL DEFAULT false,
    -- PENDING, RUNNING, SUCCEEDED, FAILED or CANCELLED.
    state text COLLATE "C" NOT NULL DEFAULT 'PENDING',
    name text NOT NULL,
    labels jsonb NOT NULL,
    warnings jsonb NOT NULL,
    submitted_by text NOT NULL,
    -- A protobuf Progress, and a protobuf Solution without its lists.
    progress bytea,
    summary bytea,
    error_reason text,
    error_message text
) WITH (fillfactor = 90, autovacuum_vacuum_scale_factor = 0.01, autovacuum_vacuum_threshold = 5000);
CREATE INDEX schedule_queue ON kilnplan.schedule (priority DESC, create_time, id)
    WHERE state = 'PENDING';
CREATE INDEX schedule_by_time ON kilnplan.schedule (create_time, id);
-- On an expression, so that only queries that ask for it use it. A queue's statistics are always
-- stale, and would lead claims here and to a sort of the whole backlog.
CREATE INDEX schedule_by_state ON kilnplan.schedule (lower(state), create_time, id);

-- The name, labels and machine ids that a schedule is found by, in listing order.
CREATE TABLE kilnplan.tag (
    schedule_id uuid NOT NULL,
    create_time timestamptz NOT NULL,
    tag text COLLATE "C" NOT NULL,
    PRIMARY KEY (schedule_id, tag)
);
CREATE INDEX tag_in_history ON kilnplan.tag (tag, create_time, schedule_id);

CREATE TABLE kilnplan.job (
    schedule_id uuid NOT NULL,
    create_time timestamptz NOT NULL,
    position integer NOT NULL,
    job_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (schedule_id, position)
);
CREATE INDEX job_in_history ON kilnplan.job (job_id, create_time, schedule_id);

-- `message` is the whole protobuf Solution. The rest, here and below, repeats it for queries.
CREATE TABLE kilnplan.solution (
    schedule_id uuid PRIMARY KEY,
    figures jsonb NOT NULL,
    message bytea NOT NULL
);

CREATE TABLE kilnplan.batch (
    schedule_id uuid NOT NULL,
    start_at double precision NOT NULL,
    end_at double precision NOT NULL,
    start_time timestamptz,
    end_time timestamptz,
    load double precision NOT NULL,
    setup_time double precision NOT NULL,
    setup_cost double precision NOT NULL,
    batch_index integer NOT NULL,
    job_count integer NOT NULL,
    machine_id text COLLATE "C" NOT NULL,
    family text NOT NULL,
    PRIMARY KEY (schedule_id, batch_index)
);

CREATE TABLE kilnplan.assignment (
    schedule_id uuid NOT NULL,
    position integer NOT NULL,
    batch_index integer,
    lateness double precision,
    reason text,
    message text,
    PRIMARY KEY (schedule_id, position)
);

CREATE SCHEMA IF NOT EXISTS kilnplan_report;

CREATE VIEW kilnplan_report.schedules AS
SELECT s.id AS schedule_id, s.name, s.labels, s.state, s.priority, s.submitted_by,
       s.create_time, s.solve_start_time, s.finish_time, s.attempts, s.job_count, s.machine_count,
       f.objective_value, f.lower_bound, f.gap, f.optimal, f.stop_reason,
       f.batch_count, f.unscheduled_count,
       f.weighted_completion, f.weighted_tardiness, f.weighted_late_jobs, f.makespan,
       f.run_time, f.setup_cost, f.setup_time,
       s.error_reason, s.error_message
FROM kilnplan.schedule s
LEFT JOIN kilnplan.solution ON solution.schedule_id = s.id
LEFT JOIN LATERAL jsonb_to_record(solution.figures) AS f (
    objective_value float8, lower_bound float8, gap float8, optimal boolean, stop_reason text,
    batch_count integer, unscheduled_count integer,
    weighted_completion float8, weighted_tardiness float8, weighted_late_jobs float8,
    makespan float8, run_time float8, setup_cost float8, setup_time float8
) ON true;

CREATE VIEW kilnplan_report.batches AS
SELECT schedule_id, batch_index, machine_id, family, start_at, end_at, start_time, end_time,
       job_count, load, setup_time, setup_cost
FROM kilnplan.batch;

CREATE VIEW kilnplan_report.assignments AS
SELECT j.schedule_id, j.job_id, b.machine_id, a.batch_index, b.family,
       b.start_at, b.end_at, b.start_time, b.end_time, a.lateness, a.reason, a.message
FROM kilnplan.job j
JOIN kilnplan.assignment a ON (a.schedule_id, a.position) = (j.schedule_id, j.position)
LEFT JOIN kilnplan.batch b ON (b.schedule_id, b.batch_index) = (a.schedule_id, a.batch_index);
