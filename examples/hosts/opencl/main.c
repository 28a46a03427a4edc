/* Pushes a swarm with the printed step on an OpenCL device, and again on the host with the same
 * header. The two must agree bit for bit. Run it in the folder that holds swarm.cl and the headers. */
#define CL_TARGET_OPENCL_VERSION 120
#ifdef __APPLE__
#include <OpenCL/opencl.h>
#else
#include <CL/cl.h>
#endif
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ion.h"
#include "step.h"

enum { IONS = 256, STEPS = 500, MAX_LISTED = 16 };

static void check(cl_int status, const char *action)
{
    if (status == CL_SUCCESS) return;
    fprintf(stderr, "error: cannot %s (OpenCL status %d)\n", action, (int)status);
    exit(EXIT_FAILURE);
}

/* The first device of this type that has double precision, or NULL. */
static cl_device_id find_device(cl_device_type type)
{
    cl_platform_id platforms[MAX_LISTED];
    cl_uint platform_count = 0;
    if (clGetPlatformIDs(MAX_LISTED, platforms, &platform_count) != CL_SUCCESS) return NULL;
    for (cl_uint p = 0; p < platform_count && p < MAX_LISTED; p++) {
        cl_device_id devices[MAX_LISTED];
        cl_uint count = 0;
        if (clGetDeviceIDs(platforms[p], type, MAX_LISTED, devices, &count) != CL_SUCCESS) continue;
        for (cl_uint d = 0; d < count && d < MAX_LISTED; d++) {
            cl_device_fp_config doubles = 0;
            clGetDeviceInfo(devices[d], CL_DEVICE_DOUBLE_FP_CONFIG, sizeof doubles, &doubles, NULL);
            if (doubles != 0) return devices[d];
        }
    }
    return NULL;
}

static cl_program build_program(cl_context context, cl_device_id device)
{
    const char *source = "#include \"swarm.cl\"\n";
    cl_int status;
    cl_program program = clCreateProgramWithSource(context, 1, &source, NULL, &status);
    check(status, "create the program");
    status = clBuildProgram(program, 1, &device, "-I . -Werror", NULL, NULL);
    if (status != CL_SUCCESS) {
        size_t size = 0;
        clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
        char *log = calloc(size + 1, 1);
        if (log) {
            clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, size, log, NULL);
            fputs(log, stderr);
        }
        free(log);
    }
    check(status, "build swarm.cl");
    return program;
}

static void push_on_device(cl_device_id device, struct ion *ions, size_t count, double h,
                           cl_ulong steps, struct mirror mirror)
{
    const size_t bytes = count * sizeof *ions;
    cl_int status;
    cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, &status);
    check(status, "create a context");
    cl_command_queue queue = clCreateCommandQueue(context, device, 0, &status);
    check(status, "create a queue");
    cl_program program = build_program(context, device);
    cl_kernel kernel = clCreateKernel(program, "push", &status);
    check(status, "find the kernel");
    cl_mem buffer = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, bytes, ions, &status);
    check(status, "copy the ions to the device");

    check(clSetKernelArg(kernel, 0, sizeof buffer, &buffer), "pass the ions");
    check(clSetKernelArg(kernel, 1, sizeof h, &h), "pass the step");
    check(clSetKernelArg(kernel, 2, sizeof steps, &steps), "pass the number of steps");
    check(clSetKernelArg(kernel, 3, sizeof mirror, &mirror), "pass the field");
    check(clEnqueueNDRangeKernel(queue, kernel, 1, NULL, &count, NULL, 0, NULL, NULL), "run it");
    check(clEnqueueReadBuffer(queue, buffer, CL_TRUE, 0, bytes, ions, 0, NULL, NULL),
          "copy the ions back");

    clReleaseMemObject(buffer);
    clReleaseKernel(kernel);
    clReleaseProgram(program);
    clReleaseCommandQueue(queue);
    clReleaseContext(context);
}

/* The canonical angular momentum about the mirror's axis, which the true motion conserves. */
static double angular_momentum(const struct ion *ion, struct mirror mirror)
{
    const double *x = ion->x, *v = ion->v, z = x[2] / mirror.length;
    const double flux = 0.5 * mirror.strength * (x[0] * x[0] + x[1] * x[1]) * (1 + z * z);
    return x[0] * v[1] - x[1] * v[0] + flux;
}

int main(void)
{
    cl_device_id device = find_device(CL_DEVICE_TYPE_GPU);
    if (!device) device = find_device(CL_DEVICE_TYPE_ALL);
    if (!device) {
        fputs("error: there is no OpenCL device with double precision\n"
              "install your GPU's driver, or PoCL, which runs on the processor\n", stderr);
        return EXIT_FAILURE;
    }
    char name[1024] = "";
    check(clGetDeviceInfo(device, CL_DEVICE_NAME, sizeof name, name, NULL), "name the device");
    printf("device: %s\n", name);

    /* Ions of speed 1, at pitch angles from 0.5 to 1.5, all of which the mirror reflects. */
    static struct ion on_host[IONS], on_device[IONS];
    struct mirror mirror = {1, 10};
    const double h = 0.4;
    for (int i = 0; i < IONS; i++) {
        const double pitch = 0.5 + (double)i / IONS;
        on_host[i] = on_device[i] = (struct ion){{2, 0, 0}, {sin(pitch), 0, cos(pitch)}};
    }
    push_on_device(device, on_device, IONS, h, STEPS, mirror);

    int equal = 0;
    double error = 0;
    for (int i = 0; i < IONS; i++) {
        const double start = angular_momentum(&on_host[i], mirror);
        step_integrate(&on_host[i], h, STEPS, &mirror);
        equal += memcmp(&on_host[i], &on_device[i], sizeof(struct ion)) == 0;
        const double change = fabs(angular_momentum(&on_device[i], mirror) / start - 1);
        if (isnan(change) || change > error) error = change;
    }
    printf("%d of %d ions have the host's bits after %d steps\n", equal, IONS, STEPS);
    printf("largest relative error of the canonical angular momentum: %.1e\n", error);
    return equal == IONS && error < 1e-4 ? EXIT_SUCCESS : EXIT_FAILURE;
}
